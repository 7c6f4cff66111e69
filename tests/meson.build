cmocka = dependency('cmocka')
foreach name : ['base', 'fill', 'hull', 'mesh', 'noise', 'obj', 'springs']
  test(name, executable('test_' + name, 'unit/test_' + name + '.c', dependencies: [core, cmocka]), timeout: 120)
endforeach

executable('bench_fill', 'bench/bench_fill.c', dependencies: core)
