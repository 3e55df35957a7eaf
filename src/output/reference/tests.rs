use serde_json::{Value, json};

use super::{interpret, sheet};
use crate::case::table::Table;

/// Our names, each with the number of its first column.
fn taken(text: &str, columns: Option<Value>) -> String {
    let readings = interpret(&Table::parse(text, "table").unwrap(), columns.as_ref()).unwrap();
    readings.iter().map(|own| format!("{}:{}", own.name, own.columns[0] + 1)).collect::<Vec<_>>().join(" ")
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
        ("y+ k_x uu", 3, "k:2"),
        ("k E_uu E_ww", 3, "k:1"),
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
    let listed = interpret(&Table::parse(channel, "table").unwrap(), Some(&json!([1, 2, 3]))).unwrap();
    assert_eq!(sheet(&listed).rows[1], [9.0, 2.0, -0.1]);
}
