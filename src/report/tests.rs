use super::*;

#[test]
fn any_numbers_can_be_drawn() {
    let odd = [0.0, 1.0, -3.0, 1e-320, 1e299, f64::MAX, f64::NAN, f64::INFINITY];
    let pairs = odd.into_iter().flat_map(|a| odd.map(|b| vec![a, b]));
    for values in pairs.chain([vec![], vec![2.0]]) {
        let points = || values.iter().map(|&value| (value, value));
        let measured = |&x: &f64| BerPoint { x, ber: x, low: x, high: x };
        let curve = BerCurve {
            name: "curve".into(),
            points: values.iter().map(measured).collect(),
            theory: points().collect(),
        };
        let mixed = Plot::new("", Axis::log2(""), Axis::linear(""))
            .with(Series::histogram("", points()))
            .with(Series::traces("", points()));
        let bars = Plot::bars("", Axis::linear(""), &["row"], &[("stack", values.clone())]);
        for plot in [ber_plot("", "", &[curve]), mixed, bars] {
            let svg = plot.svg();
            assert!(svg.starts_with("<svg width=\"560\"") && !svg.contains("NaN"), "{values:?}");
            assert!(plot.data().rows.len() <= 2 * values.len());
        }
    }
}

#[test]
fn a_users_text_stays_text() {
    const NAME: &str = "<script>\"a\", b & c";
    let mut table = Table::new(&[NAME]);
    table.row(&[&NAME]);
    let mut report = Report::new("test", NAME, &());
    let plot = Plot::bars(NAME, Axis::linear(NAME), &[NAME], &[(NAME, vec![1.0])]);
    report.section(NAME).text(NAME).table("table", table).plot("plot", plot);
    let folder = tempfile::tempdir().unwrap();
    report.write(folder.path(), "test", false).unwrap();
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    for markup in ["report.html", "plot.svg"].map(read) {
        assert!(markup.contains("script") && !markup.contains("<script"));
        assert!(!markup.contains("\"a\"") && !markup.contains("b & c"));
    }
    assert_eq!(read("table.csv"), "\"<script>\"\"a\"\", b & c\"\n".repeat(2));
}

#[test]
fn no_errors_are_drawn_as_a_bound() {
    let points = vec![
        BerPoint { x: 1.0, ber: 0.01, low: 0.005, high: 0.02 },
        BerPoint { x: 2.0, ber: 0.0, low: 0.0, high: 0.001 },
    ];
    let plot = ber_plot("", "SNR", &[BerCurve { name: "a".into(), points, theory: vec![] }]);
    assert_eq!(
        plot.data().csv(),
        "series,SNR,Bit error ratio,low,high,is upper bound\n\
         a,1,0.01,0.005,0.02,false\n\
         a,2,0.001,,,true\n"
    );
    assert_eq!(plot.svg().matches("<circle").count(), 2, "the measurement, and the legend");
}
