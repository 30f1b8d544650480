//! `smith IMPORTS.wasm FIRST COUNT` writes one wasm-smith module for each seed to standard output,
//! each after its length as four little-endian bytes. A module imports only what IMPORTS.wasm does.

use std::error::Error;
use std::io::Write;

use arbitrary::Unstructured;
use fastrand::Rng;
use wasm_encoder::{ExportKind, ExportSection, RawSection};
use wasm_smith::{Config, MemoryOffsetChoices, Module};
use wasmparser::{ExternalKind, Parser, Payload};

const PAGE: u64 = 65536;
const ENTROPY_BYTES: usize = 4096;
const FUEL: u32 = 100;

/// Each module gets its own subset of the proposals, so that no one of them crowds out the rest.
fn configuration(random: &mut Rng, imports: &[u8]) -> Config {
    let mut percent = |chance: u8| random.u8(0..100) < chance;
    let simd = percent(30);
    let garbage_collection = percent(25);
    Config {
        available_imports: percent(70).then(|| imports.to_vec()),
        allow_floats: simd || percent(50),
        simd_enabled: simd,
        relaxed_simd_enabled: simd && percent(30),
        gc_enabled: garbage_collection,
        exceptions_enabled: percent(35),
        memory64_enabled: percent(25),
        tail_call_enabled: percent(40),
        threads_enabled: percent(20),
        wide_arithmetic_enabled: percent(15),
        bulk_memory_enabled: percent(70),
        branch_hinting_enabled: percent(10),
        generate_custom_sections: percent(5),
        disallow_traps: !garbage_collection && percent(50),
        export_everything: percent(75),
        allow_start_export: percent(10),
        min_uleb_size: if percent(5) { 5 } else { 1 },
        max_memories: if percent(20) { 2 } else { 1 },
        min_memories: percent(80).into(),
        ..limits()
    }
}

/// Small modules whose behaviour the specification fixes, within what the tester can run.
fn limits() -> Config {
    Config {
        canonicalize_nans: true,
        compact_imports_enabled: false,
        limit_arrays_in_const_exprs: true,
        const_expr_fuel: 4,
        min_types: 2,
        max_types: 8,
        min_funcs: 3,
        max_funcs: 8,
        min_exports: 4,
        max_exports: 12,
        max_imports: 0,
        max_globals: 6,
        max_tables: 2,
        max_tags: 2,
        max_data_segments: 2,
        max_element_segments: 2,
        max_elements: 6,
        max_instructions: 120,
        max_memory32_bytes: 3 * PAGE,
        max_memory64_bytes: (3 * PAGE).into(),
        memory_max_size_required: true,
        memory_offset_choices: MemoryOffsetChoices(97, 2, 1),
        max_table_elements: 16,
        table_max_size_required: true,
        ..Config::default()
    }
}

fn export_kind(kind: ExternalKind) -> ExportKind {
    match kind {
        ExternalKind::Table => ExportKind::Table,
        ExternalKind::Memory => ExportKind::Memory,
        ExternalKind::Global => ExportKind::Global,
        ExternalKind::Tag => ExportKind::Tag,
        _ => ExportKind::Func,
    }
}

/// Gives the exports plain names, and exports the fuel so that the tester can refill it: otherwise
/// one endless loop would make every later call trap.
fn rewrite_exports(bytes: &[u8], fuel: u32) -> Result<Vec<u8>, Box<dyn Error>> {
    let mut module = wasm_encoder::Module::new();
    for payload in Parser::new(0).parse_all(bytes) {
        let payload = payload?;
        if let Payload::ExportSection(section) = payload {
            let mut exports = ExportSection::new();
            for (position, export) in section.into_iter().enumerate() {
                let export = export?;
                exports.export(
                    &format!("e{position}"),
                    export_kind(export.kind),
                    export.index,
                );
            }
            module.section(exports.export("fuel", ExportKind::Global, fuel));
        } else if let Some((id, range)) = payload.as_section() {
            let data = &bytes[usize::try_from(range.start)?..usize::try_from(range.end)?];
            module.section(&RawSection { id, data });
        }
    }
    Ok(module.finish())
}

fn attempt(random: &mut Rng, imports: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let mut configuration = configuration(random, imports);
    if configuration.available_imports.is_some() {
        configuration.max_imports = 6;
    }
    let mut entropy = vec![0; ENTROPY_BYTES];
    random.fill(&mut entropy);
    let mut module = Module::new(configuration, &mut Unstructured::new(&entropy))?;
    let fuel = module.ensure_termination(FUEL)?;
    rewrite_exports(&module.to_bytes(), fuel)
}

/// wasm-smith gives up on some inputs; the seed's next ones are then tried.
fn generate(seed: u64, imports: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let mut random = Rng::with_seed(seed);
    (0..100)
        .find_map(|_| attempt(&mut random, imports).ok())
        .ok_or_else(|| format!("wasm-smith made nothing of seed {seed}").into())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [imports, first, count] = arguments.as_slice() else {
        return Err("usage: smith IMPORTS.wasm FIRST COUNT".into());
    };
    let imports = std::fs::read(imports)?;
    let mut output = std::io::stdout().lock();
    for seed in (first.parse()?..).take(count.parse()?) {
        let module = generate(seed, &imports)?;
        output.write_all(&u32::try_from(module.len())?.to_le_bytes())?;
        output.write_all(&module)?;
    }
    Ok(output.flush()?)
}
