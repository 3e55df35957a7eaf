use serde_json::{Value, json};

use super::{Dataset, interpret, read, sheet};
use crate::case::Reference;
use crate::files::tables::UserTable;

/// Our names, each with the number of its first column.
fn taken(text: &str, columns: Option<Value>) -> String {
    let readings = interpret(&UserTable::parse(text, "table").unwrap(), columns.as_ref()).unwrap();
    let taken: Vec<String> =
        readings.iter().map(|reading| format!("{}:{}", reading.name, reading.columns[0] + 1)).collect();
    taken.join(" ")
}

#[test]
fn the_header_decides_what_a_column_is() {
    let rows = |width: usize| {
        (1..4).map(|row| format!("\n{}", vec![(7 * row).to_string(); width].join(" "))).collect::<String>()
    };
    for (header, width, expected) in [
        ("n y u_mean u_rms", 4, "z_plus:2 u_plus:3 u_rms:4"),
        ("# y/delta y^+ U dU/dy", 4, "z_plus:2 u_plus:3"),
        ("y/h <U>+", 2, "z:1 u_plus:2"),
        ("$y^+$ u' v' w' -u'v'", 5, "z_plus:1 u_rms:2 v_rms:4 w_rms:3 uw:5"),
        ("z_plus v_rms w_rms", 3, "z_plus:1 v_rms:2 w_rms:3"),
        ("y+ uu+ vv+ ww+ uw+ uv+", 6, "z_plus:1 u_rms:2 v_rms:4 w_rms:3 uw:6"),
        ("y+ U+ urms\n1/m m/s m/s", 3, "z_plus:1 u_plus:2 u_rms:3"),
        ("y y+ Su Sv", 4, "z_plus:2"),
        ("y+ k_x uu", 3, "k_x:2 uu:3"),
        ("k E_ww E_uu", 3, "k_x:1 uu:3"),
        ("kz+ Euu+", 2, "k_y_plus:1 uu:2"),
        ("lambda+ y+ uu", 3, "k:1"),
        ("y+ k uu", 3, "z_plus:1 u_rms:3"),
        ("i  y+  U+", 4, "z_plus:2 u_plus:3"),
        ("t, E", 3, "time:1 energy:2"),
        ("# time history of energy", 5, "x:1 column 2:2 column 3:3 column 4:4 column 5:5"),
        ("i kappa E error", 4, "k:2 E:3"),
        ("step t k eps", 4, "time:2 energy:3 dissipation:4"),
        ("time k energy", 3, "k:2 energy:3"),
        ("Time   Total energy   Enstrophy", 3, "time:1 energy:2"),
        ("Time  Total     Total\n      enstrophy  energy", 3, "time:1 energy:3"),
        ("y+ U+ -uv uw", 4, "z_plus:1 u_plus:2 uw:3"),
        ("y/h U+ vrms zeta", 4, "z:1 u_plus:2 w_rms:3"),
        ("y+ U(rms) mean(u)", 3, "z_plus:1 u_plus:3 u_rms:2"),
        ("y(mm) U(m/s)", 2, "x:1"),
        ("k k*eta E(k) D(k)", 4, "k:1 E(k):3"),
        ("k eps t", 3, "time:3 energy:1 dissipation:2"),
        ("time,kinetic energy dissipation rate", 2, "time:1 dissipation:2"),
        ("VARIABLES = \"y+\", \"U+\"\nZONE T=a, I=3", 2, "z_plus:1 u_plus:2"),
        ("# 1:y+ 2:U+", 2, "z_plus:1 u_plus:2"),
        ("# Re_tau 180", 2, "x:1 180:2"),
        ("# t = 0.3", 3, "x:1 column 2:2 column 3:3"),
        ("r f(r)", 2, "x:1"),
        ("x,y", 2, "x:1 y:2"),
        ("# my data", 2, "x:1 data:2"),
    ] {
        assert_eq!(taken(&format!("{header}{}", rows(width)), None), expected, "{header}");
    }
    assert_eq!(taken("y,z,U\n0,0.5,0\n1,0.5,18", None), "z:1 u_plus:3");
    assert_eq!(taken("y u\n0 0\n0.1 2.7\n0.5 1.2\n1 0.8", None), "z:1");
    assert_eq!(taken("y u\n0 0\n0.1 12\n0.5 17\n1 18", None), "z:1 u_plus:2");
}

#[test]
fn listed_columns_keep_the_meaning_of_a_known_header() {
    let decay = "time,dissipation,other\n0,1,2\n1,3,4";
    assert_eq!(taken(decay, Some(json!([1, 2]))), "time:1 dissipation:2");
    assert_eq!(taken(decay, Some(json!([1, 3]))), "time:1 energy:3");
    let channel = "y+,R_uu,epsilon,other,U\n5,9,0.2,7,5\n9,4,0.1,7,8";
    assert_eq!(taken(channel, Some(json!([1, 4, 5]))), "z_plus:1 u_plus:5");
    assert_eq!(taken(channel, Some(json!({ "u_rms": "other", "z": 1 }))), "z:1 u_rms:4");
    let listed = interpret(&UserTable::parse(channel, "table").unwrap(), Some(&json!([1, 2, 3]))).unwrap();
    assert_eq!(sheet(&listed).rows[1], [9.0, 2.0, -0.1]);
}

fn datasets(text: &str) -> Vec<Dataset> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    read(&Reference::Path(file.path().display().to_string())).unwrap()
}

#[test]
fn curves_side_by_side_each_keep_their_own_abscissa() {
    let curves = |text: &str| {
        let mut found = Vec::new();
        for dataset in datasets(text) {
            let abscissa = dataset.abscissa();
            found.extend(dataset.curves(abscissa).iter().map(|(name, points)| format!("{abscissa} {name} {points:?}")));
        }
        found.join("; ").replace(".0", "")
    };
    let rows = "\n1,10,5,2\n2,12,6,3\n,,7,4";
    let second = "[[5, 2], [6, 3], [7, 4]]";
    for (header, [first_name, second_name]) in [
        ("y/h,U+,y/h,urms", ["z u_plus", "z u_rms"]),
        ("y+,U+,y+.1,urms", ["z_plus u_plus", "z_plus u_rms"]),
        ("y/h,U+,y+,urms", ["z u_plus", "z_plus u_rms"]),
        ("y+,U+,y+,U+", ["z_plus u_plus", "z_plus u_plus"]),
        ("t,E,time,eps", ["time energy", "time dissipation"]),
        ("k,t=1,k,t=2", ["k t=1", "k t=2"]),
        ("x1,y1,x2,y2", ["x y1", "x y2"]),
    ] {
        let expected = format!("{first_name} [[1, 10], [2, 12]]; {second_name} {second}");
        assert_eq!(curves(&format!("{header}{rows}")), expected, "{header}");
    }
    assert_eq!(curves("y/h,y+,U+,y\n0.5,90,17,3"), "z_plus u_plus [[90, 17]]");
    let account = datasets(&format!("y/h,U+,y/h,urms{rows}"))[0].account();
    assert!(account.ends_with("u_rms from column 4 (urms) against column 3 (y/h)"), "{account}");
}

#[test]
fn a_header_with_too_few_names_is_used_and_doubted() {
    for header in ["i  y+  U+", "y+  U+"] {
        let dataset = datasets(&format!("{header}\n1 3.6 3.5 1\n2 9 8 1\n3 30 13 1")).remove(0);
        assert_eq!(dataset.curves("z_plus"), [("u_plus", vec![[3.6, 3.5], [9.0, 8.0], [30.0, 13.0]])]);
        assert!(dataset.doubt.unwrap().contains("column 2 (y+), column 3 (U+)"));
    }
}
