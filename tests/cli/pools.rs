//! Members that differ only in their seed, pooled.

use super::{BOX, CHANNEL, Desk};

#[track_caller]
fn assert_pooled(desk: &Desk, (pool, members): (usize, &[usize]), table: &str, column: &str, row: fn(Vec<f64>) -> f64) {
    let read = |folder: String, column: &str| row(desk.column(&format!("sweep/{folder}/{table}"), column));
    let values: Vec<f64> = members.iter().map(|member| read(format!("members/{member}"), column)).collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let error = (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count * (count - 1.0))).sqrt();
    for (name, expected) in [(column.to_owned(), mean), (format!("{column}_error"), error)] {
        let found = read(format!("pooled/{pool}"), &name);
        assert!(expected != 0.0 && (found / expected - 1.0).abs() < 1e-8, "{table}, {name}: {found} for {expected}");
    }
}

#[test]
fn seeds_are_pooled_across_shards_and_drawn_as_one_band() {
    let desk = Desk::new();
    let sweep =
        format!("sweep {BOX} --set output.history_steps=1 --vary initial.seed=0..3 --vary viscosity=0.005,0.05");
    desk.ok(&format!("{sweep} -o whole")).says("pool  viscosity  members");
    desk.ok(&format!("{sweep} -o sweep --shard 0/3"));
    assert_eq!(desk.cells("sweep/pooled.csv", "members"), ["1", "1"]);
    assert_eq!(desk.cells("sweep/pooled.csv", "status"), ["partial", "partial"]);
    ["2/3", "1/3"].iter().for_each(|shard| drop(desk.ok(&format!("{sweep} -o sweep --shard {shard}"))));
    desk.assert_same(["whole", "sweep"], &["pooled.csv", "pooled/1/history.csv", "pooled/1/spectra.csv"]);
    assert_eq!(desk.cells("sweep/pooled.csv", "status"), ["done", "done"]);
    assert_eq!(desk.cells("sweep/pooled.csv", "viscosity"), ["0.005", "0.05"]);
    assert_eq!(desk.json("sweep/pooled/1/summary.json")["members"], serde_json::json!([1, 3, 5]));
    assert_pooled(&desk, (1, &[1, 3, 5]), "history.csv", "energy", |column| column[column.len() - 1]);
    assert_pooled(&desk, (0, &[0, 2, 4]), "history.csv", "subgrid_dissipation", |column| column[0]);
    assert_pooled(&desk, (0, &[0, 2, 4]), "spectra.csv", "energy", |column| column[10]);
    assert!(desk.column("sweep/pooled/1/spectra.csv", "time").is_sorted());
    assert!(desk.column("sweep/pooled/1/spectra.csv", "energy_error").iter().all(|error| error.is_finite()));
    let energies = desk.column("sweep/pooled/1/history.csv", "energy");
    assert!(energies.len() > 2 && energies.is_sorted_by(|earlier, later| earlier > later));
    assert!((desk.column("sweep/pooled.csv", "energy")[1] / energies[energies.len() - 1] - 1.0).abs() < 1e-12);
    let report = desk.text("sweep/report.html");
    assert!(report.contains("class=\"band\"") && report.contains("3 seeds") && !report.contains("initial.seed=2"));
    desk.ok("report sweep/pooled/0 sweep/members/0 -o both.html");

    desk.ok(&format!("{sweep} -o sweep --shard 0/6 --resume --set time.end=2"));
    desk.ok(&format!("{sweep} -o sweep --shard 2/6 --force --set time.end=2"));
    assert_eq!(desk.json("sweep/pooled/0/summary.json")["members"], serde_json::json!([0, 2]));
    let first_at_1 = |folder: &str| {
        let table = format!("sweep/{folder}/spectra.csv");
        desk.column(&table, "energy")[desk.column(&table, "time").iter().position(|&time| time == 1.0).unwrap()]
    };
    assert_eq!(first_at_1("pooled/0"), first_at_1("members/0"));

    desk.write("sweep/pooled.csv", "my own");
    desk.write("sweep/pooled/1/summary.json", "{}");
    desk.ok(&format!("{sweep} -o sweep --force")).says("did not write");
    assert_eq!([desk.text("sweep/pooled.csv"), desk.text("sweep/pooled/1/summary.json")], ["my own", "{}"]);
}

#[test]
fn short_channels_pool_into_one_long_average() {
    let desk = Desk::new();
    let settings = "--set statistics.start=0.1 --set statistics.heights=[10] --set output.keep=tables";
    let outcome = desk.ok(&format!("sweep {CHANNEL} {settings} --vary initial.seed=0..3 -o sweep"));
    assert!(!outcome.err.contains("member 0: the averages"), "{}", outcome.err);
    for (table, column) in [("profiles.csv", "u_plus"), ("budget.csv", "production"), ("spectra_1d.csv", "uu")] {
        assert_pooled(&desk, (0, &[0, 1, 2]), table, column, |column| column[2]);
        assert_eq!(
            desk.cells(&format!("sweep/pooled/0/{table}"), column).len(),
            desk.cells(&format!("sweep/members/0/{table}"), column).len()
        );
    }
    assert!((desk.figure("sweep/pooled/0", "averaged_time") - 0.3).abs() < 1e-12);
    let own = desk.column("sweep/results.csv", "re_tau");
    assert!((desk.figure("sweep/pooled/0", "re_tau") - own.iter().sum::<f64>() / 3.0).abs() < 1e-9);
}
