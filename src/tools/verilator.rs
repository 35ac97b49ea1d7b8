//! Simulation with Verilator and the C++ harness in `sim/`.

use std::path::Path;
use std::sync::OnceLock;
use std::{env, fs};

use super::Vectors;
use super::cache::{Cache, Key};
use super::scratch::{Scratch, Tool};
use super::simulation::{Build, Wrapper};
use super::version::Installed;
use crate::error::{Error, Result};

pub const VERILATOR: Tool = Tool { program: "verilator", package: "verilator" };
const MAKE: Tool = Tool { program: "make", package: "make" };
const COMPILER: Tool = Tool { program: "g++", package: "g++" };
pub static INSTALLED: Installed = Installed::new(VERILATOR, "--version", "Verilator", "5.006");

const OPTIONS: &[&[&str]] = &[
    &["--cc", "--prefix", "Vdesign", "--Mdir", ".", "-Irtl", "--no-timing"],
    // Verilog edited by hand need not be free of warnings.
    &["-Wno-fatal", "-Wno-lint", "-Wno-style"],
    // Unset registers and X take random values, so that a missing reset shows.
    &["--x-initial", "unique", "--x-assign", "unique"],
    // The C++ optimiser's time grows faster than the length of a function.
    &["--output-split-cfuncs", "500"],
];

/// By default Verilator leaves wide buses and long arrays out of a trace.
const TRACE_OPTIONS: &[&str] =
    &["--trace", "--trace-max-width", "1048576", "--trace-max-array", "1048576"];

const HARNESS: [(&str, &str); 2] = [
    ("harness.cpp", include_str!("../../sim/harness.cpp")),
    ("harness.mk", include_str!("../../sim/harness.mk")),
];

/// The variables of the environment that reach the compiler's command line.
const VARIABLES: [&str; 6] = ["VERILATOR_ROOT", "CXX", "CPPFLAGS", "CXXFLAGS", "LDFLAGS", "LDLIBS"];

const PROGRAM: &str = "simulation";

/// Puts the program in `build`: from the cache, or else newly compiled.
pub fn compile(
    build: &Scratch,
    wrapper: &Wrapper,
    sources: &[String],
    trace: bool,
) -> Result<Build> {
    let top = format!("{}_wrapper", wrapper.top);
    let mut arguments = OPTIONS.concat();
    arguments.extend(if trace { TRACE_OPTIONS } else { &[] });
    arguments.extend(["--top-module", &top]);
    arguments.extend(sources.iter().map(String::as_str));

    let entry = Cache::of_user().zip(key(build, &arguments, sources)?);
    if let Some(program) = entry.as_ref().and_then(|(cache, key)| cache.fetch(key)) {
        return build.write_program(PROGRAM, &program).map(|()| Build::Cached);
    }
    build
        .run(VERILATOR, arguments)?
        .success("verilator", "correct the Verilog at the line named")?;
    HARNESS.iter().try_for_each(|(name, text)| build.write(name, text))?;
    build.run(MAKE, ["-s", "-j2", "-f", "harness.mk", PROGRAM])?.success(
        "compiling Verilator's C++",
        "check that Verilator 5 and g++ work together, or use --simulator icarus",
    )?;
    if let Some((cache, key)) = entry {
        cache.store(&key, &build.read(PROGRAM)?);
    }
    Ok(Build::Compiled)
}

/// Hashes all that the program depends on. Verilog that includes other files has no key.
fn key(build: &Scratch, arguments: &[&str], sources: &[String]) -> Result<Option<Key>> {
    let mut parts = toolchain(build)?.to_vec();
    for source in sources {
        parts.push(build.read_text(source)?);
    }
    if parts.iter().any(|text| text.contains("`include")) {
        return Ok(None);
    }
    parts.extend(VARIABLES.map(|name| format!("{:?}", env::var_os(name))));
    let fixed = [env::consts::OS, env::consts::ARCH, HARNESS[0].1, HARNESS[1].1];
    let parts = parts.iter().map(String::as_str).chain(fixed).chain(arguments.iter().copied());
    Ok(Some(Key::of(parts.map(str::as_bytes))))
}

/// What tells one installation from another: Verilator's version, its folder, its rules for make,
/// and the version of the compiler that those rules name, which need not be g++.
fn toolchain(build: &Scratch) -> Result<&'static [String; 4]> {
    const FIX: &str = "install it again, or use --simulator icarus";
    static FOUND: OnceLock<[String; 4]> = OnceLock::new();
    if let Some(found) = FOUND.get() {
        return Ok(found);
    }
    let version = INSTALLED.banner()?.to_owned();
    let root = build.run(VERILATOR, ["--getenv", "VERILATOR_ROOT"])?.success("verilator", FIX)?;
    // Perl's complaints about the locale follow on the other stream.
    let root = root.lines().next().unwrap_or_default().to_owned();
    let rules = fs::read_to_string(Path::new(&root).join("include/verilated.mk"));
    let rules = rules.unwrap_or_default();

    // Run the compiler directly, so that a missing one gets its own error rather than make's.
    let mut words = compiler(&rules).split_whitespace();
    let program = words.next().unwrap_or(COMPILER.program);
    let asked = build.execute(Path::new(program), words.chain(["--version"]));
    let asked = asked.map_err(|error| match program == COMPILER.program {
        true => COMPILER.cannot_start(&error),
        false => Error::input(
            format!("cannot start {program}, the compiler that this Verilator uses: {error}"),
            "put it on the PATH, or use --simulator icarus",
        ),
    });
    let compiler_version = asked?.success(program, FIX)?;
    Ok(FOUND.get_or_init(|| [version, root, rules, compiler_version]))
}

/// The plain value of `CXX` in Verilator's rules, or nothing.
fn compiler(rules: &str) -> &str {
    let value = rules.lines().find_map(|line| line.strip_prefix("CXX ="));
    value.filter(|value| !value.contains('$')).unwrap_or_default()
}

/// Runs the program in `folder` and fills `outputs`; a trace goes to `trace.vcd` there.
pub fn run(
    build: &Scratch,
    folder: &Scratch,
    inputs: &Vectors,
    outputs: Vectors,
    trace: bool,
) -> Result<Vectors> {
    folder.write("stimulus.bin", inputs.as_bytes())?;
    let sizes = [inputs.row_bytes(), outputs.row_bytes()].map(|bytes| bytes.to_string());
    let mut arguments = vec![&sizes[0], &sizes[1], "+verilator+rand+reset+2", "+verilator+seed+1"];
    arguments.extend(trace.then_some("+trace"));
    let outcome = folder.execute(&build.path(PROGRAM), arguments).map_err(|error| {
        let cause = format!("cannot start the compiled simulation: {error}");
        Error::input(cause, "set TMPDIR to a folder from which programs may run")
    })?;
    outcome.success("the Verilator simulation", "correct the cause that it names")?;
    Ok(outputs.with_bytes(folder.read("response.bin")?))
}
