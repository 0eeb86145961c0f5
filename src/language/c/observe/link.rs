//! Joins translation units into one program, cut to what the entry points reach.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::names::Callee;
use super::symbols::Symbols;
use super::{Member, Sites, Translation};
use crate::error::{Error, Result, nearest};
use crate::observe::flow::{Function, FunctionId, Step};

/// `is_ranked` says of a file whether its functions belong to the subject.
pub(super) fn link(
    units: Vec<Translation>,
    entries: &[String],
    is_ranked: &mut dyn FnMut(&Path) -> bool,
) -> Result<(Vec<Function>, Sites)> {
    let (mut symbols, mut members, mut sites) = (Symbols::default(), Vec::new(), Sites::default());
    for (number, unit) in units.into_iter().enumerate() {
        symbols.add(unit.symbols);
        members.extend(unit.members.into_iter().map(|member| (number, member)));
        sites.units.push(unit.text);
    }
    let roots = roots(&members, entries)?;
    let reached = symbols.reach(roots.iter().map(String::as_str).collect());
    members.retain(|(_, it)| {
        reached.all.contains(&*it.symbol) && is_ranked(Path::new(&it.lowered.function.file))
    });

    let (mut functions, mut callees) = (Vec::<Function>::new(), Vec::new());
    let mut named: FxHashMap<String, FunctionId> = FxHashMap::default();
    let mut pointed: FxHashMap<String, Vec<FunctionId>> = FxHashMap::default();
    let mut copies = FxHashMap::default();
    for (unit, Member { symbol, is_static, signature, line, lowered }) in members {
        let name = lowered.function.name.clone();
        // A header's function is one function, in however many units it stands.
        let key = (
            Path::new(&lowered.function.file).file_name().map(ToOwned::to_owned),
            line,
            name.clone(),
            lowered.wraps.len(),
        );
        let (id, first) = *copies.entry(key).or_insert((functions.len(), sites.wraps.len()));
        if id == functions.len() {
            sites.wraps.resize_with(first + lowered.wraps.len(), Vec::new);
            functions.push(lowered.function);
            callees.push(lowered.callees);
        }
        for (site, wrap) in sites.wraps[first..].iter_mut().zip(lowered.wraps) {
            site.extend(wrap.map(|wrap| (unit, wrap)));
        }
        for symbol in [Some(symbol), (!is_static).then_some(name)].into_iter().flatten() {
            let alike = pointed.entry(signature.clone()).or_default();
            if reached.addressed.contains(&*symbol) && !alike.contains(&id) {
                alike.push(id);
            }
            named.entry(symbol).or_insert(id);
        }
    }
    for (function, callees) in functions.iter_mut().zip(callees) {
        for step in function.blocks.iter_mut().flat_map(|block| &mut block.steps) {
            if let Step::Call { targets, .. } = step {
                *targets = match targets.first().map(|&index| &callees[index]) {
                    Some(Callee::Named(symbol)) => named.get(symbol).copied().into_iter().collect(),
                    Some(Callee::Pointer(signature)) => pointed.get(signature).cloned().unwrap_or_default(),
                    None => Vec::new(),
                };
            }
        }
    }
    Ok((functions, sites))
}

fn roots(members: &[(usize, Member)], entries: &[String]) -> Result<Vec<String>> {
    let names = || members.iter().map(|(_, member)| member.lowered.function.name.as_str());
    let mut roots = Vec::new();
    for entry in entries {
        let pattern = glob::Pattern::new(entry).unwrap_or_default();
        let before = roots.len();
        let found = members.iter().zip(names()).filter(|(_, name)| pattern.matches(name));
        roots.extend(found.map(|((_, member), _)| member.symbol.clone()));
        if roots.len() == before {
            let help = nearest(entry, names()).map(|name| format!("did you mean `{name}`?"));
            return Err(Error::usage(format!(
                "none of the C files defines the entry `{}`",
                entry.escape_debug()
            ))
            .help(help.unwrap_or("add the file that defines it".into())));
        }
    }
    Ok(roots)
}
