cmocka = dependency('cmocka')
foreach name : ['base', 'clips', 'displacement', 'fill', 'glass', 'hull', 'link', 'mesh', 'modes', 'noise', 'obj', 'scene', 'springs', 'turns', 'surface', 'webp']
  test(name, executable('test_' + name, 'unit/test_' + name + '.c', dependencies: [core, cmocka]), timeout: 120)
endforeach

# Under a sanitizer they would measure nothing.
if get_option('b_sanitize') != 'none'
  subdir_done()
endif

foreach name : ['bare_http', 'bench_basin', 'bench_png', 'bench_springs']
  executable(name, 'bench/' + name + '.c', dependencies: core)
endforeach
# It links nothing that it does not need, since its start-up is what is measured.
executable('floor', 'bench/floor.c', '../server/base/buffer.c', '../server/base/error.c', '../server/base/system.c',
           '../server/base/text.c', include_directories: '../server',
           dependencies: [dependency('egl'), dependency('glesv2'), dependency('libturbojpeg'), cc.find_library('m')])
