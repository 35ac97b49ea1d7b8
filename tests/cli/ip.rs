//! The wrapper that `package_ip.tcl` packages, simulated beside the top module that it wraps.

use serde_json::Value;

use crate::sandbox::Sandbox;

const SHORT: &str = "--set frame.header=64 --set frame.training=900 --set frame.length=1600 \
    --set registers.snapshot_words=16";
/// The frames that the bench plays.
const FRAMES: usize = 2;

/// The name, direction and width of each port after the clock and the reset.
fn ports(top: &Value) -> Vec<(&str, &str, u64)> {
    let ports = top["ports"].as_array().unwrap().iter().skip(2);
    ports
        .map(|port| {
            let [name, direction] = ["name", "direction"].map(|key| port[key].as_str().unwrap());
            (name, direction, port["width"].as_u64().unwrap())
        })
        .collect()
}

/// The part of the bench that depends on the ports.
fn port_list(registers: &Value) -> String {
    let [mut wires, mut inner, mut outer, mut draw, mut compare] = [const { String::new() }; 5];
    for ((name, direction, width), padded) in
        ports(registers).into_iter().zip(ports(&registers["ip"]))
    {
        let whole = if name.ends_with("_tdata") { width.next_multiple_of(8) } else { width };
        assert_eq!(padded, (name, direction, whole));
        let (top, own_top) = (whole - 1, width - 1);
        if direction == "input" {
            wires += &format!("reg [{top}:0] {name};\n");
            inner += &format!(", .{name}({name}[{own_top}:0])");
            outer += &format!(", .{name}({name})");
            draw += &match name {
                // A random reference would spoil the training, and most addresses are unmapped.
                "reference_tvalid" => format!("{name} = locked === 1'b1 && $random % 64 == 0;\n"),
                "s_axi_awaddr" | "s_axi_araddr" => format!("{name} = $random & 'h1ff;\n"),
                _ => format!("repeat ({}) {name} = {{{name}, $random}};\n", whole.div_ceil(32)),
            };
        } else {
            wires += &format!("wire [{own_top}:0] {name};\nwire [{top}:0] ip_{name};\n");
            inner += &format!(", .{name}({name})");
            outer += &format!(", .{name}(ip_{name})");
            compare += &format!("if (ip_{name} !== {name}) $fatal(1, \"{name} differs\");\n");
        }
    }
    format!(
        "{wires}deeplane_rx_axi inner (.clk(clk), .rst(rst){inner});\n\
         deeplane_rx_ip outer (.aclk(clk), .aresetn(!rst){outer});\n\
         task draw; begin\n{draw}end endtask\ntask compare; begin\n{compare}end endtask\n"
    )
}

/// Writes the design and its bench, and returns the arguments that compile them.
fn prepare(sandbox: &Sandbox, design: &str) -> String {
    let manifest = sandbox.json(&format!("generate {design} {SHORT} -o out"));
    sandbox.run(&format!("tx {design} {SHORT} --unshaped -o frame.csv"));
    let key = |path: &str| manifest["design"].pointer(path).unwrap().as_f64().unwrap() as usize;
    let (bits, per_symbol) = (key("/adc/bits"), key("/adc/samples_per_symbol"));
    let code = |line: &str| {
        let code = (line.parse::<f64>().unwrap() * f64::from(1 << (bits - 2))).round() as i32;
        vec![format!("{:0bits$b}", code & ((1 << bits) - 1)); per_symbol]
    };
    let codes: Vec<String> =
        sandbox.read("frame.csv").repeat(FRAMES).lines().flat_map(code).collect();
    let word_samples = key("/lanes") * per_symbol;
    let word = |codes: &[String]| codes.iter().rev().map(String::as_str).collect::<String>();
    let words: Vec<String> = codes.chunks_exact(word_samples).map(word).collect();
    sandbox.write("words.txt", words.join("\n"));
    sandbox.write("ports.vh", port_list(&manifest["registers"]));
    sandbox.write("ip_bench.v", include_str!("../../sim/ip_bench.v"));
    let files = manifest["registers"]["ip"]["files"].as_array().unwrap().iter();
    let files: String = files.map(|file| format!(" out/{}", file.as_str().unwrap())).collect();
    let (count, width) = (words.len(), word_samples * bits);
    format!(
        "-g2005 -o bench.vvp -Pip_bench.WORDS={count} -Pip_bench.WORD_BITS={width} ip_bench.v{files}"
    )
}

#[track_caller]
fn assert_alike(sandbox: &Sandbox, compile: &str) {
    sandbox.program_exits(0, "iverilog", compile);
    let printed = sandbox.program_exits(0, "vvp", "-n bench.vvp").stdout;
    let counts = printed.lines().next().unwrap().split(' ');
    let counts: Vec<u32> = counts.map(|count| count.parse().expect(&printed)).collect();
    assert!(counts.iter().all(|&count| count > 0), "beats, reads and writes: {counts:?}");
}

#[test]
fn the_boards_ip_is_its_receiver_with_18_bits_padded_to_24() {
    let sandbox = Sandbox::new();
    let compile = prepare(&sandbox, "vc707-fmc126");
    assert!(sandbox.read("out/rtl/deeplane_rx_ip.v").contains("output wire [23:0] m_axis_tdata"));
    assert_alike(&sandbox, &compile);
}

#[test]
fn every_stream_is_padded_and_a_wrong_wrapper_is_caught() {
    let sandbox = Sandbox::new();
    let design = "vc707 --set registers.enabled=true --set lanes=3 --set adc.bits=7 \
        --set adc.samples_per_symbol=2 --set frame.reference_port=true";
    let (compile, wrapper) = (prepare(&sandbox, design), "out/rtl/deeplane_rx_ip.v");
    assert_alike(&sandbox, &compile);

    let right = sandbox.read(wrapper);
    for (old, new) in
        [("!aresetn", "aresetn"), ("2'd0", "2'd1"), ("s_axis_tdata[41:0]", "s_axis_tdata[47:6]")]
    {
        sandbox.edit_verilog(wrapper, old, new);
        sandbox.program_exits(0, "iverilog", &compile);
        assert!(
            sandbox.program_exits(1, "vvp", "-n bench.vvp").stdout.contains("differs"),
            "{new}"
        );
        sandbox.write(wrapper, &right);
    }
}
