//! Expects of a sentence what the grammar's terms say that it means.

use rayon::prelude::*;

use super::{Hearing, Oracle};
use crate::error::Result;
use crate::judge::{Expectation, OracleKind};
use crate::semantics::Semantics;

/// Handing fewer inputs than this to another thread costs more than judging them.
const MIN_PARALLEL: usize = 16;

pub(crate) struct Denotations(pub Semantics);

impl Oracle for Denotations {
    fn examine(&self, Hearing { probes, verdicts, comparison, .. }: &mut Hearing<'_>) -> Result<()> {
        verdicts.par_iter_mut().zip(*probes).with_min_len(MIN_PARALLEL).for_each(|(verdict, probe)| {
            let meaning = probe.tree.and_then(|tree| self.0.denote(tree));
            let expectation = meaning.map(|it| Expectation::new(OracleKind::Denotational, it.into()));
            verdict.expect(expectation, comparison);
        });
        Ok(())
    }
}
