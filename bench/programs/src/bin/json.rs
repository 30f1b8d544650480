#![no_main]
use programs::*;

fn input() -> String {
    let text = prose(9000);
    let rows: Vec<String> = text.lines().enumerate().map(|(i, line)| format!(
        r#"{{"id":{i},"score":{},"tags":["a\n{i}",null,true],"text":"{line}","at":{{"x":-{i}e-3,"y":[{i},2,3]}}}}"#, i as f64 / 7.0)).collect();
    format!("[{}]", rows.join(","))
}

program!(120, input(), |text: &String, sum| {
    let value: serde_json::Value = serde_json::from_str(text).unwrap();
    mix(
        sum,
        serde_json::to_string_pretty(&value).unwrap().as_bytes(),
    )
});
