//! The library's routes, timed in process. `benches/compare` sets the product beside its baselines.

use std::hint::black_box;

use criterion::Criterion;
use wordodds::{Length, Method, Model, ModelOptions, Query, Route, Series, Settings, Table, Weights};

fn length(text: &str) -> [Length; 1] {
    [text.parse().expect("a length")]
}

fn typed(model: &Model, count: usize, symbols: usize) -> Vec<String> {
    let (mut sampler, separator) = (model.sampler(1), if model.has_tokens() { " " } else { "" });
    (0..count).map(|_| sampler.by_ref().take(symbols).collect::<Vec<_>>().join(separator)).collect()
}

fn settings(method: Method, route: Route) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.route) = (method, route);
    settings
}

fn main() -> wordodds::Result<()> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut time = |name: &str, work: &dyn Fn() -> wordodds::Result<()>| {
        criterion.bench_function(name, |bencher| bencher.iter(|| work().expect("the benchmark is solvable")));
    };
    fn keep<T>(answer: T) {
        black_box(answer);
    }

    let options = ModelOptions::default();
    let english = Model::english(&options)?;
    time("train/english", &|| Model::english(&options).map(keep));
    let hamlet = Query::new(&english, &["to be or not to be"])?;
    for n in ["1e3", "1e18"] {
        time(&format!("odds/english/{n}"), &|| hamlet.odds(&length(n)).map(keep));
    }
    time("wait/english", &|| hamlet.wait(&[0.5]).map(keep));

    let dense = Model::zipf(740, 740, 1, &options)?;
    let squared = Query::new(&dense, &typed(&dense, 1, 12))?.with_settings(settings(Method::Cluster, Route::Squaring));
    time("odds/squaring/750 states", &|| squared.odds(&length("1e18")).map(keep));

    let large = Model::zipf(50_000, 20, 1, &options)?;
    for method in [Method::Cluster, Method::Recursive] {
        let query = Query::new(&large, &typed(&large, 10_000, 8))?.with_settings(settings(method, Route::Auto));
        time(&format!("odds/50000 symbols/{method:?}"), &|| query.odds(&length("1e12")).map(keep));
    }

    let phrases = typed(&english, 10_000, 16);
    for n in ["32", "1e6"] {
        let table = Table::new(&english, &length(n), Settings::default())?;
        time(&format!("table/10000 phrases/{n}"), &|| table.solve(&phrases).get(0).map(keep).map_err(Clone::clone));
    }

    let dna = Model::uniform("ACGT", &options)?;
    for (word, n) in [("GAATTC", "48502"), ("GAATTCGGATCCA", "1e9")] {
        let query = Query::new(&dna, &[word])?;
        time(&format!("count/{n}"), &|| query.count(&length(n)[0], Some(65..=65)).map(keep));
    }

    let weights: Weights = Model::english(&options)?.into();
    let series = Series::new(&weights, &[" the"])?;
    time("gf/english", &|| series.generating_function().map(keep));
    criterion.final_summary();
    Ok(())
}
