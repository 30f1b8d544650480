use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = Math)]
    fn max(a: f64, b: f64) -> f64;
}

#[wasm_bindgen]
pub fn sorted(text: &str) -> Result<String, JsError> {
    let mut numbers = text
        .split(' ')
        .map(str::parse)
        .collect::<Result<Vec<i32>, _>>()?;
    numbers.sort();
    let largest = numbers.iter().fold(0.0, |best, &n| max(best, n.into()));
    Ok(format!("{numbers:?} up to {largest}"))
}
