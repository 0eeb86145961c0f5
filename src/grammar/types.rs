//! The types that annotations speak of, and the identifiers that come with them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::model::Alt;
use super::source::Diagnostic;
use super::syntax::{Name, Propagation, Selection, Syntax, TypeExpr};

/// A type of any group. 0 is `*`, which stands for any type.
pub(crate) type TypeId = u16;

pub(super) const MAX_GROUPS: usize = 8;
const MAX_TYPES: usize = 10_000;

/// One type of each group.
pub(crate) type Tuple = [TypeId; MAX_GROUPS];

#[derive(Debug, Default)]
pub(crate) struct Types {
    /// The identifiers that every sentence may use.
    pub names: Vec<(String, TypeId)>,
    /// How to declare a name of each type, with `@id` in its place.
    pub templates: BTreeMap<TypeId, String>,
    groups: Vec<String>,
    /// By id, less one.
    types: Vec<Type>,
    ids: HashMap<String, TypeId>,
}

#[derive(Debug)]
struct Type {
    name: String,
    group: usize,
    /// For a type that only `##` made: the type without the suffix.
    stem: Option<TypeId>,
}

type Checked<T> = Result<T, Diagnostic>;

impl Types {
    pub(super) fn new(syntax: &Syntax, alts: &[Alt]) -> Result<Self, Vec<Diagnostic>> {
        let mut types = Self::default();
        types.declare(syntax, alts).map_err(|problem| vec![problem])?;
        let problems: Vec<_> =
            alts.iter().filter_map(|alt| types.check_selector(alt).err()).take(20).collect();
        if problems.is_empty() { Ok(types) } else { Err(problems) }
    }

    fn declare(&mut self, syntax: &Syntax, alts: &[Alt]) -> Checked<()> {
        for group in &syntax.type_groups {
            let index =
                self.groups.iter().position(|name| *name == group.name.text).unwrap_or(self.groups.len());
            if index == MAX_GROUPS {
                return Err(Diagnostic::new(
                    format!("more than {MAX_GROUPS} groups of types"),
                    group.name.span,
                ));
            }
            self.groups.extend((index == self.groups.len()).then(|| group.name.text.clone()));
            for name in &group.types {
                if self.ids.contains_key(&name.text) {
                    return Err(Diagnostic::new(
                        format!("type `{}` is declared twice", name.text),
                        name.span,
                    ));
                }
                self.add(Type { name: name.text.clone(), group: index, stem: None }, name)?;
            }
        }
        let declared = self.types.len();
        let mut known = BTreeSet::new();
        let propagations = alts.iter().flat_map(Alt::uses).flat_map(|used| &used.propagator);
        for suffix in propagations.flat_map(suffixes).filter(|suffix| known.insert(&suffix.text)) {
            for stem in 0..declared {
                let (name, group) =
                    (self.types[stem].name.clone() + suffix.text.as_str(), self.types[stem].group);
                if !self.ids.contains_key(&name) {
                    let stem = (suffix.text != "[]").then_some(stem as TypeId + 1);
                    self.add(Type { name, group, stem }, suffix)?;
                }
            }
        }
        for pool in &syntax.pools {
            for name in &pool.types {
                let id = self.id(name)?;
                if self.group(id) != 0 {
                    let message = format!("identifiers have types of the first group, `{}`", self.groups[0]);
                    return Err(Diagnostic::new(message, name.span));
                }
                if pool.template.as_ref().is_some_and(|template| !template.contains("@id")) {
                    return Err(Diagnostic::new("this type's template has no `@id` for the name", name.span));
                }
                self.names.extend(pool.predefined.iter().map(|text| (text.clone(), id)));
                self.templates.extend(pool.template.clone().map(|template| (id, template)));
            }
        }
        Ok(())
    }

    fn add(&mut self, new: Type, written: &Name) -> Checked<()> {
        if self.types.len() == MAX_TYPES {
            return Err(Diagnostic::new(format!("more than {MAX_TYPES} types"), written.span));
        }
        self.ids.insert(new.name.clone(), self.types.len() as TypeId + 1);
        self.types.push(new);
        Ok(())
    }

    fn id(&self, name: &Name) -> Checked<TypeId> {
        self.ids.get(&name.text).copied().ok_or_else(|| {
            Diagnostic::new(format!("type `{}` is not declared", name.text), name.span)
                .help(format!("declare it, as in `type data = {} ;`", name.text))
                .suggest(&name.text, self.types.iter().map(|known| known.name.as_str()))
        })
    }

    pub(super) fn group(&self, id: TypeId) -> usize {
        self.types[usize::from(id) - 1].group
    }

    fn name(&self, id: TypeId) -> &str {
        &self.types[usize::from(id) - 1].name
    }

    /// The type without what `##` added: `intN` marks a new identifier, whose type is `int`.
    pub(super) fn stem(&self, id: TypeId) -> TypeId {
        usize::from(id).checked_sub(1).and_then(|index| self.types[index].stem).unwrap_or(id)
    }

    /// As a propagator would say it.
    pub(super) fn describe(&self, tuple: &Tuple) -> String {
        let names: Vec<_> = tuple.iter().filter(|&&id| id != 0).map(|&id| self.name(id)).collect();
        format!("<{}>", if names.is_empty() { "*".into() } else { names.join("; ") })
    }

    /// The types that a selection lists, of which there is at least one. A group's name stands for its types.
    pub(super) fn selected(&self, selection: &Selection) -> Checked<Vec<TypeId>> {
        let mut ids = Vec::new();
        for name in &selection.types {
            match self.groups.iter().position(|group| *group == name.text && !self.ids.contains_key(group)) {
                Some(group) => {
                    let members =
                        self.types.iter().zip(1..).filter(|(t, _)| t.group == group && t.stem.is_none());
                    ids.extend(members.map(|(_, id)| id));
                }
                None => ids.push(self.id(name)?),
            }
            if self.group(ids[0]) != self.group(ids[ids.len() - 1]) {
                let message = format!("`{}` is of another group than `{}`", name.text, self.name(ids[0]));
                return Err(Diagnostic::new(message, name.span).help("put `;` between groups"));
            }
        }
        Ok(ids)
    }

    fn check_selector(&self, alt: &Alt) -> Checked<()> {
        let mut groups = BTreeSet::new();
        for selection in &alt.selector {
            if !groups.insert(self.group(self.selected(selection)?[0])) {
                let problem =
                    Diagnostic::new("this selector has two parts for one group", selection.types[0].span);
                return Err(problem.help("put `,` between the types of one group"));
            }
        }
        Ok(())
    }

    /// The group that a part of a propagator sets, and the type that it sets it to.
    pub(super) fn propagated(
        &self,
        part: &Propagation,
        variables: &[(&str, TypeId)],
    ) -> Checked<(usize, TypeId)> {
        match part {
            Propagation::AnyAt(place, _) if *place < self.groups.len() => Ok((*place, 0)),
            Propagation::AnyAt(_, span) => {
                Err(Diagnostic::new("there is no group of types for this `*`", *span))
            }
            Propagation::Any(name) => match self.groups.iter().position(|group| *group == name.text) {
                Some(group) => Ok((group, 0)),
                None => {
                    Err(Diagnostic::new(format!("there is no group of types `{}`", name.text), name.span)
                        .suggest(&name.text, self.groups.iter().map(String::as_str)))
                }
            },
            Propagation::Type(expression) => {
                self.evaluate(expression, variables).map(|id| (self.group(id), id))
            }
        }
    }

    fn evaluate(&self, expression: &TypeExpr, variables: &[(&str, TypeId)]) -> Checked<TypeId> {
        match expression {
            TypeExpr::Named(name) => self.id(name),
            TypeExpr::Variable(name) => {
                variables.iter().find(|(variable, _)| *variable == name.text).map(|(_, id)| *id).ok_or_else(
                    || {
                        Diagnostic::new(
                        format!("this alternative's selector does not set `${}`", name.text),
                        name.span,
                    )
                    .help(
                        "a variable does not reach into groups or repetitions: put the propagator after them",
                    )
                    },
                )
            }
            TypeExpr::Suffixed(stem, suffix) => {
                let text = self.name(self.evaluate(stem, variables)?).to_owned() + suffix.text.as_str();
                self.id(&Name { text, span: suffix.span })
            }
            TypeExpr::Base(inner) => {
                let id = self.stem(self.evaluate(inner, variables)?);
                Ok(self
                    .name(id)
                    .strip_suffix("[]")
                    .and_then(|element| self.ids.get(element))
                    .map_or(id, |id| *id))
            }
        }
    }
}

fn suffixes(part: &Propagation) -> impl Iterator<Item = &Name> {
    let outermost = if let Propagation::Type(expression) = part { Some(expression) } else { None };
    let layers = std::iter::successors(outermost, |expression| match expression {
        TypeExpr::Suffixed(inner, _) | TypeExpr::Base(inner) => Some(inner),
        TypeExpr::Named(_) | TypeExpr::Variable(_) => None,
    });
    layers.filter_map(|layer| if let TypeExpr::Suffixed(_, suffix) = layer { Some(suffix) } else { None })
}
