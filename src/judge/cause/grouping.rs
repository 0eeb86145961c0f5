//! Which cases have one cause: average linkage over the chances that `evidence` gives for each pair.

use std::collections::BTreeMap;

use super::alibis::Alibis;
use super::list::Case;

/// Cases have one cause while their mean chance of that is above this. It is below a half, since some pairs of a large
/// cause are always far apart.
const LIKELY: f64 = 0.4;
/// Stands for a chance so low that no mean makes up for it.
const NEVER: f64 = -1e9;

/// For each case, the place of the first case of its cause.
pub(super) fn causes(cases: &[Case], alibis: &Alibis) -> Vec<usize> {
    let pairs = (0..cases.len()).flat_map(|a| (a + 1..cases.len()).map(move |b| (a, b)));
    let mut distances = Vec::from_iter(pairs.map(|(a, b)| 1.0 - kinship(&cases[a], &cases[b], alibis)));
    let dendrogram = kodama::linkage(&mut distances, cases.len(), kodama::Method::Average);
    let mut members = Vec::from_iter((0..cases.len()).map(|place| vec![place]));
    for step in dendrogram.steps().iter().take_while(|step| step.dissimilarity < 1.0 - LIKELY) {
        let joined = [step.cluster1, step.cluster2].map(|it| std::mem::take(&mut members[it])).concat();
        members.push(joined);
    }
    let mut firsts = vec![0; cases.len()];
    for members in members {
        let first = members.iter().copied().min().unwrap_or_default();
        members.into_iter().for_each(|place| firsts[place] = first);
    }
    firsts
}

/// The cause that a new case joins until all are grouped again.
pub(super) fn nearest(new: &Case, cases: &[Case], alibis: &Alibis) -> Option<u32> {
    let mut sums = BTreeMap::<u32, (f64, f64)>::new();
    for case in cases {
        let (sum, count) = sums.entry(case.cause).or_default();
        (*sum, *count) = (*sum + kinship(new, case, alibis), *count + 1.0);
    }
    let means = sums.into_iter().map(|(cause, (sum, count))| (cause, sum / count));
    means.filter(|(_, mean)| *mean > LIKELY).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(cause, _)| cause)
}

fn kinship(a: &Case, b: &Case, alibis: &Alibis) -> f64 {
    if a.finding.symptom.tells_cause() && b.finding.symptom.tells_cause() {
        return NEVER;
    }
    match (a.forms.first(), b.forms.first()) {
        (Some(a), Some(b)) if !a.symptom.is_slow() && !b.symptom.is_slow() => a.kinship(b, alibis),
        _ => 0.0,
    }
}
