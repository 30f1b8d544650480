//! Counts the primes below its argument.

fn is_prime(number: u32) -> bool {
    let mut divisors = (2..).take_while(|divisor| *divisor <= number / divisor);
    number > 1 && divisors.all(|divisor| number % divisor > 0)
}

fn main() {
    let argument = std::env::args().nth(1);
    let limit = argument.and_then(|word| word.parse().ok()).unwrap_or(100);
    let primes = (0..limit).filter(|number| is_prime(*number)).count();
    println!("{primes} primes below {limit}");
}
