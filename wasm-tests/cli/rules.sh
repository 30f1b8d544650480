#!/usr/bin/env bash
# rules check, rules infer, rules mine and --rules.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

expect 2 rules
expect 2 rules prove
expect 2 rules infer
expect 1 rules check missing.rules
expect 2 rules check --rules missing.rules
has stderr 'rules check does not take --rules'
expect 2 rules check -o out.rules
expect 2 rules infer missing.rules --top 3

cat >wrong.rules <<'END'
(version 1)
(rule fine (sub $x $x) => 0)
(rule loses-trap (div_u $x $x) => 1)
(rule narrow (shl $x 32) => $x)
(rule unsafe (or $x C) => (or C $x) if (eqz (rem_u 8 C)))
END
expect 3 rules check wrong.rules
has stdout '^wrong.rules:3: rule loses-trap is wrong at i32 for .x = 0: the pattern traps but the result is 1$'
has stdout '^wrong.rules:4: rule narrow is wrong at i64 for '
has stdout '^wrong.rules:5: rule unsafe is wrong at i32 for C = 0: its condition cannot be computed$'
has stdout '^1 proved, 3 wrong, 0 unknown$'

cat >hard.rules <<'END'
(version 1)
(rule hard (i64.sub $x (mul (div_u $x $y) $y)) => (rem_u $x $y))
END
expect 4 rules check --effort 0 hard.rules
has stdout 'rule hard is not proved'

printf '(version 1)\r\n(rule a (frob 1) => 0)\r\n' >broken.rules
expect 1 rules check broken.rules
has stderr '^wasm-superopt: broken.rules:2:10: '

# A user's rules are proved before use, and those that undo each other do not cycle.
cat >f.wat <<'END'
(func (export "f") (param i32 i32) (result i32)
  (i32.add (local.get 1)
           (i32.clz (i32.or (local.get 0) (i32.shr_u (local.get 0) (i32.const 1))))))
END
cat >mine.rules <<'END'
(version 1)
(rule smear (clz (or $x (shr_u $x 1))) => (clz $x))
(rule back (clz $x) => (clz (or $x (shr_u $x 1))))
(rule swap (add $x $y) => (add $y $x))
(rule same (add $x $y) => (add $x $y))
END
expect 0 -O1 -S f.wat
has stdout 'i32.shr_u'
for level in -O1 -O3; do
    expect 0 "$level" -S f.wat --rules mine.rules --skip-pass synthesize
    lacks stdout 'i32.shr_u'
done
expect 0 explain -O1 f.wat --rules mine.rules
has stdout '\[proved rule '
expect 2 -O1 f.wat -o out.wasm --rules mine.rules --rules wrong.rules
has stderr 'one file'
# The cache remembers a proof, and only a proof.
expect 0 -O1 -S f.wat --rules mine.rules --cache proofs.db
expect 0 cache stats --cache proofs.db
has stdout '^fragments +1$'
expect 1 -O1 f.wat -o out.wasm --rules wrong.rules
expect 1 -O1 f.wat -o out.wasm --rules wrong.rules
has stderr 'wrong.rules:3: rule loses-trap is wrong'
expect 1 -O1 f.wat -o out.wasm --rules hard.rules --effort 0
[ ! -e out.wasm ] || fail "wrote a module despite unproved rules"

cat >open.rules <<'END'
(version 1)
(rule masks (and (or $x C1) C2) => (and $x C2) if (eq C1 12345))
(rule bits (and (ne (and $x C1) 0) (ne (and $x C2) 0)) => (eq (and $x (or C1 C2)) (or C1 C2)))
(rule assumed (i32.shl (shl $x C1) C2) => (shl $x (add C1 C2))
  assume (all (lt_u C1 width) (lt_u C2 width)))
(rule known (lt_u $x C) => 1 if (eqz (max_u $x)))
(rule narrow (shl $x 32) => $x)
(rule always (sub (add $x C) $x) => C)
(rule needle (i32.xor (add $x C) 0x12345678) => (xor $x 0x12345678))
END
expect 0 rules infer open.rules -o inferred.rules
[ "$(grep -c 'weakest (proved)' stdout)" = 7 ] || fail "not all are the weakest: $(cat stdout)"
has stdout '^  if \(eq \(and C1 C2\) 0\)\)$'
has stdout 'if \(all \(is_power_of_2 C[12]\) \(is_power_of_2 C[12]\)\)'
cp stdout printed.rules
expect 0 rules check inferred.rules printed.rules
has stdout '^14 proved'

cat >never.rules <<'END'
(version 1)
(rule never (add $x C) => C)
END
expect 3 rules infer never.rules
has stdout 'never valid \(proved\)'

cat >products.rules <<'END'
(version 1)
(rule twice (div_u (div_u $v A) B) => (div_u $v (mul A B)) if (all (ne A 0) (le_u B (div_u -1 A))))
(rule twice-signed (div_s (div_s $v A) B) => (div_s $v (mul A B))
  if (all (gt_u (add A 1) 2) (eq (div_s (mul A B) A) B)))
(rule rounded (div_u (sub $a (rem_u $a $b)) $b) => (div_u $a $b))
(rule negated (sub 0 (div_s $v C)) => (div_s $v (neg C)) if (all (ne C 1) (ne C -1) (ne C sign_bit)))
(rule multiple (rem_u (rem_u $v A) B) => (rem_u $v B) if (all (ne A 0) (ne B 0) (eqz (rem_u A B))))
(rule one-too-far (div_u (div_u $v A) B) => (div_u $v (mul A B))
  if (all (gt_u A 1000) (gt_u B 1000) (le_u (sub B 1) (div_u -1 A))))
(rule smallest (sub 0 (div_s $v C)) => (div_s $v (neg C)) if (all (ne C 1) (ne C -1)))
END
expect 3 rules check products.rules
has stdout 'rule one-too-far is wrong'
has stdout 'rule smallest is wrong'
has stdout '^5 proved, 2 wrong, 0 unknown'

cat >hard.rules <<'END'
(version 1)
(rule twice (div_u (div_u $v A) B) => (div_u $v (mul A B)))
(rule fields (or (and (or $v P) M) (and (or $v Q) N)) => (and (or $v (or P Q)) (or M N)))
(rule disjoint (add $x $y) => (or $x $y))
(rule below (lt_u $x $y) => 1)
END
expect 0 rules infer hard.rules -o inferred.rules
[ "$(grep -c 'weakest (proved)' stdout)" = 4 ] || fail "not all are the weakest: $(cat stdout)"
has stdout '^;; disjoint: needs facts about its variables$'
has stdout '^  if .*\(zeros .x\).*\(zeros .y\)'
has stdout '^  if .*\(max_u .x\)'
expect 0 rules check inferred.rules
has stdout '^4 proved'

# What synthesis finds for two sets of constants becomes a rule that -O1 applies to a third.
# The built-in rules know these rewrites, so they are left out.
bare=(-Oz --skip-pass 'rewrite,rewrite-known,rewrite-demanded')
module() {
    for mask in "$@"; do
        echo "(func (export \"f$mask\") (param i32) (result i32)
          (i32.sub (i32.or (local.get 0) (i32.const $mask)) (i32.const $mask)))"
    done
}
module 12 49 >seen.wat
module 21 >unseen.wat
expect 0 rules mine "${bare[@]}" seen.wat -o mined.rules
has stdout '^1\. found 2 times'
has stdout 'with the weakest precondition, for 2 of them'
expect 0 explain -O1 unseen.wat --rules mined.rules
has stdout 'proved rule mined-1'
expect 0 -O1 -S unseen.wat --rules mined.rules
lacks stdout 'i32.sub'
has stdout 'i32.const -22'
if ! cmp -s mined.rules <("$tool" rules mine "${bare[@]}" -j 1 seen.wat -o -); then
    fail "mining depends on the threads or the cache"
fi
expect 0 cache stats
has stdout '^fragments +[1-9]'
echo 'not a cache' >notes.txt
expect 0 rules mine "${bare[@]}" seen.wat --cache notes.txt
has stderr 'went on without the cache'
expect 2 rules mine --rank profile seen.wat
expect 2 rules mine -O1 seen.wat
expect 2 rules mine --rank age seen.wat

# mines BODY...: mines a function of two arguments for each body, and proves the rules.
mines() {
    local body count=0
    for body in "$@"; do
        echo "(func (export \"f$((count++))\") (param i32 i32) (result i32) $body)"
    done >some.wat
    expect 0 rules mine "${bare[@]}" some.wat -o some.rules
    "$tool" rules check some.rules >checked || fail "$(cat checked)"
}

# Constants that are equal by chance, and the two spellings of a sum, make one group.
mines '(i32.sub (i32.or (local.get 0) (i32.const 12)) (i32.const 12))' \
    '(i32.add (i32.or (local.get 0) (i32.const 49)) (i32.const -49))'
has stdout '^1\. found 2 times'

# Both constants of this result must follow the mask before any other mask is valid.
mines '(i32.sub (i32.add (local.get 0) (i32.const 7))
    (i32.and (i32.add (local.get 0) (i32.const -1)) (i32.const 7)))'
has stdout '1 of those reach beyond their example'
lacks some.rules '=> .* -?[2-9]'

# A count of 63 is no other constant than one of 31.
mines '(i32.add (local.get 0) (i32.shr_s (local.get 1) (i32.const 31)))'
has stdout '^Its weakest precondition admits nothing else \(proved\)'
has stdout '1 got a precondition, and 0 of those reach beyond'

# What a branch says about a value becomes a condition on its bounds.
mines '(if (i32.lt_u (local.get 0) (i32.const 20))
    (then (return (i32.shr_u (i32.add (local.get 0) (i32.const 12)) (i32.const 4)))))
    (loop (br_if 0 (local.get 1))) (local.get 1)'
has some.rules 'max_u'

# A profile puts the rewrite that runs most before the one that occurs most.
{
    module 12 49
    echo '(func (export "hot") (param i32 i32) (result i32)
      (i32.sub (i32.add (local.get 0) (local.get 1)) (i32.or (local.get 0) (local.get 1))))'
} >both.wat
wat2wasm both.wat -o both.wasm
expect 0 instrument both.wasm -o counting.wasm
cat >run.mjs <<'END'
import fs from 'node:fs';
const { instance } = await WebAssembly.instantiate(fs.readFileSync('counting.wasm'));
for (let i = 0; i < 100; i++) instance.exports.hot(i, 3);
END
WASM_SUPEROPT_PROFILE=both.profile node --import "$tests/../share/wasm-superopt/save-profile.mjs" run.mjs
expect 0 rules mine "${bare[@]}" both.wasm --profile both.profile
has stdout '^1\. found 1 time, run 100 times'
expect 0 rules mine "${bare[@]}" both.wasm --profile both.profile --rank count --top 1
has stdout '^1\. found 2 times'
lacks stdout '^2\. '
