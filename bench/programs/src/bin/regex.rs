#![no_main]
use programs::*;

program!(12, prose(60000), |text: &String, sum| {
    [
        r"(?-u)\b(\w+)e (\w+)t\b",
        r"[aeiou]{3,}",
        r"(?-u)(?i)(?:th|sh|ch)[a-z]{2,5}?",
        r"(?m)^([a-z]+) .* ([0-9]+)\.$",
    ]
    .iter()
    .fold(sum, |sum, pattern| {
        mix(
            sum,
            regex::Regex::new(pattern)
                .unwrap()
                .replace_all(text, "$2<$1>")
                .as_bytes(),
        )
    })
});
