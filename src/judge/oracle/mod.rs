//! The sources of expectations, one in each file.

mod denotations;
mod reference;
mod stored;

use super::gateway::{SubjectId, Subjects};
use super::{Comparison, Probe, Verdict};
use crate::coverage::{Outcome, Request};
use crate::error::Result;
use crate::stop::Stop;
pub(crate) use denotations::Denotations;
pub(crate) use reference::Reference;
pub(crate) use stored::Stored;

pub(crate) trait Oracle: Send {
    /// Gives the verdicts what it expects of their inputs. If it is stopped, it takes out those from the first that
    /// it could not judge.
    fn examine(&self, hearing: &mut Hearing<'_>) -> Result<()>;
}

/// Inputs that have run, on their way from oracle to oracle.
pub(crate) struct Hearing<'a> {
    pub(super) probes: &'a [Probe<'a>],
    /// Those of the first probes.
    pub(super) verdicts: Vec<Verdict>,
    pub(super) comparison: &'a Comparison,
    pub(super) subjects: &'a mut Subjects,
    pub(super) stop: &'a Stop,
}

impl Hearing<'_> {
    /// Runs more texts, on any of the gateway's subjects. There are fewer outcomes only after a stop.
    fn run<'t>(&mut self, subject: SubjectId, texts: impl Iterator<Item = &'t [u8]>) -> Result<Vec<Outcome>> {
        let requests: Vec<_> = texts.map(|input| Request::new(input, false)).collect();
        Ok(self.subjects.run(subject, &requests, self.stop)?.into_iter().map(|it| it.outcome).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::judge::{Expectation, Expected, Gateway, OracleKind};
    use crate::tree::Input;

    /// Expects of each text what the subject itself gives for it backwards.
    struct Symmetry;

    impl Oracle for Symmetry {
        fn examine(&self, hearing: &mut Hearing<'_>) -> Result<()> {
            let backwards = |probe: &Probe<'_>| probe.request.input.iter().rev().copied().collect();
            let texts: Vec<Vec<u8>> = hearing.probes.iter().map(backwards).collect();
            let outcomes = hearing.run(SubjectId::UNDER_TEST, texts.iter().map(Vec::as_slice))?;
            for (verdict, outcome) in hearing.verdicts.iter_mut().zip(outcomes) {
                let expectation = |expected| Expectation::new(OracleKind::Differential, expected);
                verdict.expect(Expected::from_outcome(&outcome).map(expectation), hearing.comparison);
            }
            Ok(())
        }
    }

    #[test]
    fn an_oracle_can_ask_for_more_executions_and_they_are_counted() {
        let first_byte = crate::subject::function(|text: &[u8]| text.first().copied().ok_or("empty"));
        let mut gateway = Gateway::new(first_byte, Comparison::default());
        gateway.add_oracle(Symmetry);
        let inputs = ["aba", "abc"].map(|text| Input::outside(text.into()));
        let verdicts =
            gateway.run(&inputs.each_ref().map(|it| Probe::new(it, false)), &Stop::default()).unwrap();
        assert_eq!((verdicts[0].failed, verdicts[1].failed, gateway.executions()), (false, true, 4));
    }
}
