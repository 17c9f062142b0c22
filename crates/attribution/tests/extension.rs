//! A model can add running sums, tables, notices, spectra and lengths of its own.

use mbn_data::{Dataset, Matrix, Signatures};
use mbn_inference::*;
use ndarray::array;

use mbn_attribution::Hurdle;

/// The hurdle model, claiming to have fitted each signature back to front.
struct Mirrored(Hurdle, Matrix);

struct MirroredKernel<'a>(Box<dyn Kernel + 'a>, &'a Matrix);

impl Model for Mirrored {
    fn describe(&self, _: &[usize]) -> String {
        "mirrored".into()
    }

    fn start<'a>(&'a self, data: &'a Dataset, key: Key) -> Result<Box<dyn Kernel + 'a>> {
        Ok(Box::new(MirroredKernel(self.0.start(data, key)?, &self.1)))
    }

    fn resume<'a>(&'a self, data: &'a Dataset, state: &Snapshot) -> Result<Box<dyn Kernel + 'a>> {
        Ok(Box::new(MirroredKernel(self.0.resume(data, state)?, &self.1)))
    }

    fn default_lengths(&self) -> Lengths {
        Lengths { warmup: 30, draws: 64 }
    }

    fn calls(&self) -> Option<&dyn Calls> {
        self.0.calls()
    }

    fn spectra(&self, _: &Dataset, posterior: Option<&Posterior>) -> Result<Option<Matrix>> {
        posterior.map(|posterior| posterior.mean("spectra")).transpose()
    }

    fn write_tables(
        &self,
        data: &Dataset,
        posterior: Option<&Posterior>,
        store: &dyn Store,
        _: &dyn Observer,
    ) -> Result<()> {
        let spectra = self.spectra(data, posterior)?.unwrap();
        store.write_table("spectra", vec![("mean", Column::double(spectra.values().iter().copied()))])
    }

    fn notices(&self, fit: &Fit) -> Result<Vec<String>> {
        Ok(vec![format!("{} weights were mirrored", fit.table("spectra")?.numbers("mean")?.len())])
    }
}

impl Kernel for MirroredKernel<'_> {
    fn sweep(&mut self, key: Key) -> Result<()> {
        self.0.sweep(key)
    }

    fn layout(&mut self) -> Result<Layout> {
        Ok(Layout { sums: vec![("spectra".into(), 2, 3)], ..self.0.layout()? })
    }

    fn record(&mut self, key: Key, draw: &mut Draw) -> Result<()> {
        draw.sum("spectra")?.values_mut().iter_mut().zip(self.1.values()).for_each(|(sum, weight)| *sum += weight);
        self.0.record(key, draw)
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        self.0.snapshot()
    }
}

#[test]
fn the_flags_tables_and_report_follow_the_model() {
    let weights = array![[0.75, 0.25, 0.0], [0.0, 0.25, 0.75]].view().into();
    let signatures = Signatures { title: "two".into(), names: vec!["left".into(), "right".into()], weights };
    let data = Dataset::from_dense(array![[750, 250, 0]].view()).unwrap().with_catalogue(signatures).unwrap();
    let model = Mirrored(Hurdle::new(&data).unwrap(), array![[0.0, 0.25, 0.75], [0.75, 0.25, 0.0]].view().into());
    let (schedule, stores) =
        (Schedule { thin: 2, warmup: Some(20), ..Schedule::default() }, <[MemoryStore; 2]>::default());
    let fit = Driver::new(&model, &data, &stores[0], schedule.clone()).unwrap().complete(&Silent).unwrap();
    let plain = Driver::new(&model.0, &data, &stores[1], schedule).unwrap().complete(&Silent).unwrap();

    let is_poor = |fit: &Fit| fit.table("samples").unwrap().texts("flags").unwrap()[0].contains("poor_fit");
    assert!(is_poor(&fit) && !is_poor(&plain));
    assert_eq!((fit.summary.draws, plain.summary.draws), (64, 250));
    assert_eq!(stores[0].tables()["spectra"].numbers("mean").unwrap(), model.1.values());
    let report = fit.report(&Silent).unwrap();
    assert_eq!((&report.weights.concat()[..], &report.notices[0][..]), (model.1.values(), "6 weights were mirrored"));
}
