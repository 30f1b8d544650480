#![no_main]
use programs::*;

program!(12, prose(40000), |text: &String, sum| {
    [1, 6].iter().fold(sum, |sum, &level| {
        let packed = miniz_oxide::deflate::compress_to_vec_zlib(text.as_bytes(), level);
        (0..4).fold(mix(sum, &packed), |sum, _| {
            mix(
                sum,
                &miniz_oxide::inflate::decompress_to_vec_zlib(&packed).unwrap(),
            )
        })
    })
});
