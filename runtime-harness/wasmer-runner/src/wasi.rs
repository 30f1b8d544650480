//! As much of WASI preview 1 as a program needs to take arguments, compute and print. Wasmer's own
//! implementation would add hundreds of crates to the build, for files and sockets that the
//! browsers could not offer.

use std::time::{SystemTime, UNIX_EPOCH};

use wasmer::{
    Function, FunctionEnv, FunctionEnvMut, Imports, Instance, Memory, MemoryView, Module,
    RuntimeError, Store, Value,
};

use crate::Result;

const SUCCESS: i32 = 0;
const BAD_DESCRIPTOR: i32 = 8;
const NOT_IMPLEMENTED: i32 = 52;
const FDSTAT_BYTES: usize = 24;

#[derive(Default)]
pub struct Process {
    words: Vec<String>,
    memory: Option<Memory>,
    /// Standard output and standard error.
    pub written: [Vec<u8>; 2],
    pub exit_status: Option<u64>,
}

fn read_word(memory: &MemoryView, address: u64) -> Result<u64> {
    let mut bytes = [0; 4];
    memory.read(address, &mut bytes)?;
    Ok(u32::from_le_bytes(bytes).into())
}

fn write_word(memory: &MemoryView, address: u64, value: impl TryInto<u32>) -> Result<()> {
    let word: u32 = value
        .try_into()
        .map_err(|_| "a size does not fit in 32 bits")?;
    Ok(memory.write(address, &word.to_le_bytes())?)
}

fn write_sizes(memory: &MemoryView, words: &[String], count: u64, bytes: u64) -> Result<()> {
    write_word(memory, count, words.len())?;
    write_word(
        memory,
        bytes,
        words.iter().map(|word| word.len() + 1).sum::<usize>(),
    )
}

fn write_words(memory: &MemoryView, words: &[String], pointers: u64, mut text: u64) -> Result<()> {
    for (pointer, word) in (pointers..).step_by(4).zip(words) {
        write_word(memory, pointer, text)?;
        memory.write(text, format!("{word}\0").as_bytes())?;
        text += u64::try_from(word.len())? + 1;
    }
    Ok(())
}

fn gather(memory: &MemoryView, vectors: u64, count: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for vector in (0..count).map(|index| vectors + 8 * index) {
        let start = read_word(memory, vector)?;
        bytes.extend(memory.copy_range_to_vec(start..start + read_word(memory, vector + 4)?)?);
    }
    Ok(bytes)
}

/// Returns the error number.
fn system_call(
    process: &mut Process,
    memory: &MemoryView,
    name: &str,
    operands: &[u64],
) -> Result<i32> {
    match (name, operands) {
        ("args_sizes_get", &[count, bytes]) => write_sizes(memory, &process.words, count, bytes)?,
        ("args_get", &[pointers, text]) => write_words(memory, &process.words, pointers, text)?,
        ("environ_sizes_get", &[count, bytes]) => write_sizes(memory, &[], count, bytes)?,
        ("environ_get" | "random_get" | "sched_yield", _) | ("fd_close", &[0..=2]) => {}
        ("clock_time_get", &[_, _, result]) => {
            let now = u64::try_from(SystemTime::now().duration_since(UNIX_EPOCH)?.as_nanos())?;
            memory.write(result, &now.to_le_bytes())?;
        }
        ("fd_fdstat_get", &[0..=2, result]) => memory.write(result, &[0; FDSTAT_BYTES])?,
        ("fd_read", &[0, _, _, result]) => write_word(memory, result, 0)?,
        ("fd_write", &[descriptor @ 1..=2, vectors, count, result]) => {
            let bytes = gather(memory, vectors, count)?;
            write_word(memory, result, bytes.len())?;
            process.written[usize::from(descriptor == 2)].extend(bytes);
        }
        ("proc_exit", &[status]) => {
            process.exit_status = Some(status);
            return Err("the program exited".into());
        }
        _ if name.starts_with("fd_") => return Ok(BAD_DESCRIPTOR),
        _ => return Ok(NOT_IMPLEMENTED),
    }
    Ok(SUCCESS)
}

fn call_import(
    mut context: FunctionEnvMut<Process>,
    module: &str,
    name: &str,
    values: &[Value],
) -> Result<Vec<Value>> {
    if module != "wasi_snapshot_preview1" {
        return Err(
            format!("the module called its import {module}.{name}; use a workload script").into(),
        );
    }
    let (process, store) = context.data_and_store_mut();
    let memory = process
        .memory
        .clone()
        .ok_or("the module exports no memory")?;
    let operands: Vec<u64> = values
        .iter()
        .map(|value| value.i32().unwrap_or(0).cast_unsigned().into())
        .collect();
    Ok(vec![Value::I32(system_call(
        process,
        &memory.view(&store),
        name,
        &operands,
    )?)])
}

pub fn instantiate(
    store: &mut Store,
    module: &Module,
    words: Vec<String>,
) -> Result<(Instance, FunctionEnv<Process>)> {
    let process = FunctionEnv::new(
        store,
        Process {
            words,
            ..Process::default()
        },
    );
    let mut imports = Imports::new();
    for import in module.imports().functions() {
        let (from, name) = (import.module().to_owned(), import.name().to_owned());
        let function =
            Function::new_with_env(store, &process, import.ty(), move |context, values| {
                call_import(context, &from, &name, values)
                    .map_err(|error| RuntimeError::new(error.to_string()))
            });
        imports.define(import.module(), import.name(), function);
    }
    let instance = Instance::new(store, module, &imports)?;
    process.as_mut(store).memory = instance.exports.get_memory("memory").ok().cloned();
    Ok((instance, process))
}
