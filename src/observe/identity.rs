//! Finds a definition again after the program has changed.

use xxhash_rust::xxh3::xxh3_64;

use super::Analysis;
use super::flow::{Definition, Function};
use crate::store::observed::Identity;

impl Analysis {
    pub(crate) fn identity(&self, number: usize) -> Identity {
        let (function, definition, index) = self.definition(number);
        let namesakes = namesakes(function, &definition.name);
        Identity {
            variable: definition.name.clone(),
            function: function.name.clone(),
            file: function.file.clone(),
            line: definition.line,
            occurrence: 1 + namesakes.iter().filter(|&&other| other < index).count(),
            occurrences: namesakes.len(),
            shape: shape(function, index),
        }
    }

    /// `None` where it is gone, or can no longer be told from others.
    pub(crate) fn find(&self, wanted: &Identity) -> Option<usize> {
        let function = find_function(&self.functions, wanted)?;
        let all = namesakes(&self.functions[function], &wanted.variable);
        let by_shape = all.iter().find(|&&index| shape(&self.functions[function], index) == wanted.shape);
        let by_order = all.get(wanted.occurrence.wrapping_sub(1)).filter(|_| all.len() == wanted.occurrences);
        let &index = by_shape.or(by_order)?;
        self.functions[function].definitions[index].observable.then_some(self.starts[function] + index)
    }
}

/// Static functions of several files may share a name.
pub(crate) fn find_function(functions: &[Function], wanted: &Identity) -> Option<usize> {
    let named: Vec<usize> =
        (0..functions.len()).filter(|&it| functions[it].name == wanted.function).collect();
    match named.as_slice() {
        &[only] => Some(only),
        _ => named.into_iter().find(|&it| functions[it].file == wanted.file),
    }
}

fn namesakes(function: &Function, name: &str) -> Vec<usize> {
    (0..function.definitions.len()).filter(|&index| function.definitions[index].name == name).collect()
}

/// Equal statements differ by their order, and none of them keeps its shape when their number changes.
fn shape(function: &Function, index: usize) -> String {
    let own = &function.definitions[index];
    let twins = |others: &[Definition]| {
        others.iter().filter(|it| (&it.name, &it.shape) == (&own.name, &own.shape)).count()
    };
    let (before, all) = (twins(&function.definitions[..index]), twins(&function.definitions));
    format!("{:08x}", xxh3_64(format!("{before} {all} {}", own.shape).as_bytes()) as u32)
}
