//! Numbers the mutants of a linked program, and writes the table that switches.c reads.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::site::{Catalogue, Site, Variant};
use crate::coverage::Mutant;
use crate::language::native::image::Image;
use crate::language::native::lines::tidy;

pub(super) struct Table {
    pub files: Vec<String>,
    /// In the order of the source.
    pub mutants: Vec<Mutant>,
    pub bytes: Vec<u8>,
}

/// A file, a line, a column and a change.
type Identity<'a> = (&'a str, u32, u32, &'a str);

/// `root` is where relative paths start.
pub(super) fn link(image: &Image<'_>, catalogues: Vec<Catalogue>, root: &Path) -> Table {
    let sites = linked_sites(image, catalogues, root);
    let variants =
        || sites.iter().flat_map(|(_, site)| site.variants.iter().map(move |variant| (site, variant)));

    let mut first_readers = FxHashMap::default();
    let identities: Vec<Identity<'_>> = variants()
        .map(|(site, Variant { line, column, change, is_of_data, .. })| {
            let identity = (site.file.as_str(), *line, *column, change.as_str());
            if *is_of_data { *first_readers.entry(change).or_insert(identity) } else { identity }
        })
        .collect();
    let mut members: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    identities
        .iter()
        .enumerate()
        .for_each(|(index, identity)| members.entry(identity).or_default().push(index));

    let (mut files, mut mutants) = (Vec::<String>::new(), Vec::new());
    // Each variant's mutant, and the next variant of that.
    let mut links = vec![(0, 0); identities.len()];
    for (&&(file, line, column, change), indices) in &members {
        if files.last().is_none_or(|last| last != file) {
            files.push(file.into());
        }
        for (at, &index) in indices.iter().enumerate() {
            links[index] = (mutants.len() as u32, indices.get(at + 1).map_or(0, |&next| next as u32));
        }
        mutants.push(Mutant { file: files.len() as u32 - 1, line, column, change: change.into() });
    }

    let mut words = vec![mutants.len() as u32, sites.len() as u32, links.len() as u32, 0];
    let mut first = 0;
    for (address, site) in &sites {
        let count = site.variants.len() as u32;
        words.extend([*address, first, count, site.domain as u32 | u32::from(site.bits) << 16]);
        first += count;
    }
    let owners =
        sites.iter().zip(0..).flat_map(|((_, site), index)| site.variants.iter().map(move |it| (it, index)));
    for ((variant, site), (mutant, next)) in owners.zip(links) {
        words.extend(
            [variant.first, variant.second].into_iter().flat_map(|it| [it as u32, (it >> 32) as u32]),
        );
        words.extend([variant.operation as u32, mutant, site, next]);
    }
    words.extend(members.values().map(|indices| indices[0] as u32));
    Table { files, mutants, bytes: words.into_iter().flat_map(u32::to_le_bytes).collect() }
}

/// The sites that have variants, each with the offset of its switch and with the full path of its file.
fn linked_sites(image: &Image<'_>, mut catalogues: Vec<Catalogue>, root: &Path) -> Vec<(u32, Site)> {
    let tables: FxHashMap<_, _> =
        catalogues.iter_mut().flat_map(|it| std::mem::take(&mut it.tables)).collect();
    let (mut sites, mut paths) = (Vec::new(), FxHashMap::default());
    for catalogue in catalogues {
        let Some(switches) = image.address_of(&catalogue.switches) else { continue };
        for (mut site, address) in catalogue.sites.into_iter().zip((switches - image.base..).step_by(4)) {
            if let Some((reading, rows)) =
                site.reads.as_ref().and_then(|it| Some((it, tables.get(&it.table)?)))
            {
                site.variants = reading.variants(rows);
            }
            let full = |named: &String| tidy(&root.join(named)).to_string_lossy().into_owned();
            site.file = paths.entry(site.file).or_insert_with_key(full).clone();
            sites.extend((!site.variants.is_empty()).then_some((address as u32, site)));
        }
    }
    sites
}
