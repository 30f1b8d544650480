//! The Wasmer engine of the runtime harness. Reads one request a line, as JSON, and answers each
//! with one line. `../page/protocol.mjs` describes both.

mod wasi;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Instant;

use serde::{Deserialize, Serialize};
use serde_json::json;
use wasmer::{Instance, Module, Store};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Request {
    Loop {
        module: String,
        draws: i32,
        repeats: i32,
        seed: i32,
    },
    Wasi {
        module: String,
        words: Vec<String>,
    },
}

#[derive(Serialize)]
struct Reply {
    milliseconds: f64,
    output: String,
}

#[derive(Default)]
struct Runner {
    engine: wasmer::Engine,
    modules: HashMap<String, Module>,
}

fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    let result = work();
    (result, start.elapsed().as_secs_f64() * 1000.0)
}

fn memory_digests(store: &Store, instance: &Instance) -> Result<Vec<u64>> {
    let memories = instance.exports.iter().memories();
    memories
        .map(|(_, memory)| Ok(digest(memory.view(store).copy_to_vec()?)))
        .collect()
}

impl Runner {
    /// Compiles a module the first time it is named. Every request gets a new instance.
    fn module(&mut self, path: String) -> Result<&Module> {
        Ok(match self.modules.entry(path) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let module = Module::new(&self.engine, std::fs::read(entry.key())?)?;
                entry.insert(module)
            }
        })
    }

    fn run_loop(&mut self, path: String, [draws, repeats, seed]: [i32; 3]) -> Result<Reply> {
        let mut store = Store::new(self.engine.clone());
        let (instance, _) = wasi::instantiate(&mut store, self.module(path)?, Vec::new())?;
        if let Ok(initialize) = instance.exports.get_function("_initialize") {
            initialize.call(&mut store, &[])?;
        }
        let driver = instance
            .exports
            .get_typed_function::<(i32, i32, i32, i64), i64>(&store, "harness_loop")?;
        let (sum, milliseconds) = timed(|| driver.call(&mut store, draws, repeats, seed, 0));
        let output = format!(
            "sum {}, memories {:?}",
            sum?,
            memory_digests(&store, &instance)?
        );
        Ok(Reply {
            milliseconds,
            output,
        })
    }

    fn run_program(&mut self, path: String, words: Vec<String>) -> Result<Reply> {
        let mut store = Store::new(self.engine.clone());
        let (instance, process) = wasi::instantiate(&mut store, self.module(path)?, words)?;
        let start = instance.exports.get_function("_start")?;
        let (result, milliseconds) = timed(|| start.call(&mut store, &[]));
        let process = process.as_ref(&store);
        let status = match process.exit_status {
            Some(status) => status,
            None => result.map(|_| 0)?,
        };
        let output = format!("exit {status}, output {}", digest(&process.written));
        Ok(Reply {
            milliseconds,
            output,
        })
    }

    fn answer(&mut self, line: &str) -> Result<Reply> {
        match serde_json::from_str(line)? {
            Request::Loop {
                module,
                draws,
                repeats,
                seed,
            } => self.run_loop(module, [draws, repeats, seed]),
            Request::Wasi { module, words } => self.run_program(module, words),
        }
    }
}

fn main() -> Result<()> {
    let mut runner = Runner::default();
    println!(
        "{}",
        json!({ "version": format!("{} (Cranelift)", wasmer::sys::vm::VERSION) })
    );
    for line in std::io::stdin().lines() {
        match runner.answer(&line?) {
            Ok(reply) => println!("{}", json!(reply)),
            Err(error) => println!("{}", json!({ "error": error.to_string() })),
        }
    }
    Ok(())
}
