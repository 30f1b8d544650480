//! Small loops as people write them, each inside a function that has other work to do.
#![no_std]

#[link(wasm_import_module = "env")]
extern "C" {
    fn emit(value: u32);
}

fn ones_by_filter(x: u32) -> u32 {
    (0..32).filter(|bit| x >> bit & 1 == 1).count() as u32
}

fn ones_by_halving(mut x: u64) -> u32 {
    let mut count = 0;
    while x > 0 {
        count += (x % 2) as u32;
        x /= 2;
    }
    count
}

fn trailing_ones(mut x: u32) -> u32 {
    let mut count = 0;
    while x & 1 == 1 {
        count += 1;
        x >>= 1;
    }
    count
}

fn highest_set_bit(x: u32) -> u32 {
    (0..32).rev().find(|bit| x & (1 << bit) != 0).unwrap_or(0)
}

fn hex_digits(mut x: u32) -> u32 {
    let mut digits = 0;
    while x != 0 {
        x >>= 4;
        digits += 1;
    }
    digits
}

fn digit_sum(mut x: u16) -> u32 {
    let mut sum = 0;
    while x > 0 {
        sum += u32::from(x % 10);
        x /= 10;
    }
    sum
}

fn crc8_step(mut crc: u8) -> u32 {
    for _ in 0..8 {
        crc = if crc & 0x80 != 0 {
            (crc << 1) ^ 7
        } else {
            crc << 1
        };
    }
    crc.into()
}

#[clippy::msrv = "1.63"]
fn hundredth_prime() -> u32 {
    let is_prime = |n: &u32| (2..*n).take_while(|d| d * d <= *n).all(|d| n % d != 0);
    (2..).filter(is_prime).nth(99).unwrap_or(0)
}

fn weekday(mut days: u32) -> u32 {
    while days >= 7 {
        days -= 7;
    }
    days
}

fn bubble_sort(x: u32) -> u32 {
    let mut words = [x, x.wrapping_mul(7), x >> 3, !x];
    for pass in 0..words.len() {
        for index in 0..words.len() - 1 - pass {
            if words[index] > words[index + 1] {
                words.swap(index, index + 1);
            }
        }
    }
    words[1]
}

fn find_byte(x: u32) -> u32 {
    let bytes = (u64::from(x) * 0x0101_0101).to_le_bytes();
    bytes
        .iter()
        .position(|&byte| byte < 32)
        .map_or(8, |at| at as u32)
}

/// Functions that apply a loop to `rounds` numbers, and tell the host of some results.
macro_rules! programs {
    ($($name:ident: $function:expr,)*) => {$(
        #[no_mangle]
        pub extern "C" fn $name(mut x: u32, rounds: u32) -> u32 {
            let mut total = 0u32;
            for round in 0..rounds {
                total = total.wrapping_add($function(x));
                if total % 8 == 0 {
                    // SAFETY: the host's function takes any number.
                    unsafe { emit(total) };
                }
                x = x.wrapping_mul(1_664_525).wrapping_add(1_013_904_223) >> (round & 15);
            }
            total
        }
    )*};
}

programs! {
    run_popcount_filter: ones_by_filter,
    run_popcount_halving: |x| ones_by_halving(u64::from(x) * 0x9e37_79b9),
    run_count_trailing_ones: trailing_ones,
    run_find_highest_bit: highest_set_bit,
    run_count_hex_digits: hex_digits,
    run_sum_digits: |x| digit_sum(x as u16),
    run_crc8: |x| crc8_step(x as u8),
    run_constant_prime: |x| x ^ hundredth_prime(),
    run_repeated_subtraction: |x| weekday(x & 0xffff),
    run_bubble_sort_four: bubble_sort,
    run_position_in_eight: find_byte,
}
