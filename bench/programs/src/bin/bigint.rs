#![no_main]
use num_bigint::BigUint;
use programs::*;

program!(
    20,
    BigUint::from(3u8).pow(1000) + 2u8,
    |modulus: &BigUint, sum| {
        let power = BigUint::from(sum | 5).modpow(&(modulus - 2u8), modulus);
        let product = (1..2500u32).fold(power, |product, i| product * i);
        mix(
            sum,
            (product.sqrt() + &product / modulus).to_string().as_bytes(),
        )
    }
);
