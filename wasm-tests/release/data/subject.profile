
wasm-superopt-profile 1 22c84df6c2cfdaea 8 subject.wasm
0 1
1 1001
2 501
3 1001
4 1
7 1
end
