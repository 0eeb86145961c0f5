//! The variables of the sentence under evaluation.

use super::code::Halt;
use super::value::Value;

/// The variables that are visible, as the newest of them.
pub(super) type Scope = Option<usize>;

/// No variable is freed before the evaluation ends, so a function can outlive the scope that it was made in.
#[derive(Default)]
pub(super) struct Environment {
    variables: Vec<Variable>,
    pub scope: Scope,
}

struct Variable {
    name: Value,
    value: Value,
    outer: Scope,
}

impl Environment {
    pub(super) fn declare(&mut self, name: Value, value: Value) {
        self.variables.push(Variable { name, value, outer: self.scope });
        self.scope = Some(self.variables.len() - 1);
    }

    /// The innermost variable called `name`. A long search counts against `steps`.
    pub(super) fn find(&mut self, name: &Value, steps: &mut i64) -> Result<&mut Value, Halt> {
        let mut searched = 0;
        let visible = std::iter::successors(self.scope, |&index| self.variables[index].outer);
        let found = visible.inspect(|_| searched += 1).find(|&index| self.variables[index].name == *name);
        *steps -= searched * name.bulk().weight as i64 / 8;
        Ok(&mut self.variables[found.ok_or(Halt::Undefined)?].value)
    }
}
