project('slosh', 'c', version: '0.1.0', meson_version: '>=0.61',
        default_options: ['c_std=c11', 'warning_level=3', 'buildtype=release', 'b_ndebug=if-release'])

cc = meson.get_compiler('c')

# Fusing a multiply and an add changes the last bit, and with it the state hash.
add_project_arguments('-D_GNU_SOURCE', '-DSLOSH_VERSION="@0@"'.format(meson.project_version()),
                      '-ffp-contract=off', '-fno-math-errno', '-fvisibility=hidden', language: 'c')
# Tables leave out what is zero, callbacks have the parameters they are given, messages use glibc's %m, and
# C11 cannot add const to a pointer to an array: what -Wpedantic says of those is left unsaid.
add_project_arguments(cc.get_supported_arguments(
  '-Wshadow', '-Wvla', '-Wstrict-prototypes', '-Wno-pedantic', '-Wno-missing-field-initializers',
  '-Wno-unused-parameter', '-Wno-format-truncation'), language: 'c')

if get_option('fuzz')
  add_project_arguments('-DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION', language: 'c')
endif

chipmunk = cc.find_library('chipmunk', has_headers: ['chipmunk/chipmunk.h'])
# sim/rigid.c reads Chipmunk2D's private structs, whose layout may change with any version. The library has no
# pkg-config file, so its header is asked.
chipmunk_version = []
foreach part : ['MAJOR', 'MINOR', 'RELEASE']
  chipmunk_version += cc.get_define('CP_VERSION_' + part, prefix: '#include <chipmunk/chipmunk.h>')
endforeach
if chipmunk_version != ['7', '0', '3']
  error('Slosh needs Chipmunk2D 7.0.3, not ' + '.'.join(chipmunk_version))
endif

headers_only = {'compile_args': true, 'includes': true}
libraries = [
  dependency('threads'),
  cc.find_library('m'),
  cc.find_library('dl', required: false),
  chipmunk,
  dependency('libcjson'),
  dependency('libdeflate'),
  cc.find_library('gif', has_headers: ['gif_lib.h']),
  dependency('libjpeg'),
  dependency('kissfft-float'),
  dependency('lcms2'),
  dependency('libmicrohttpd', version: '>=0.9.74'),
  dependency('libwebp'),
  dependency('libwebpdemux'),
  dependency('libwebpmux'),
  dependency('libxxhash'),
  dependency('nettle'),
  dependency('openh264'),
  dependency('sqlite3'),
  cc.find_library('wslay', has_headers: ['wslay/wslay.h']),
  # EGL is opened at run time, stb is compiled with our own options, and cglm is inline.
  dependency('egl').partial_dependency(kwargs: headers_only),
  dependency('glesv2').partial_dependency(kwargs: headers_only),
  dependency('stb').partial_dependency(kwargs: headers_only),
  dependency('cglm').partial_dependency(kwargs: headers_only),
]

embedded = custom_target('embedded', output: 'embedded_files.c', depfile: 'embedded_files.d',
                         command: [find_program('python3'), files('tools/embed.py'), meson.project_source_root(),
                                   '@OUTPUT@', '@DEPFILE@'])

subdir('server')
core = declare_dependency(
  link_with: static_library('core', core_sources, embedded, include_directories: 'server', dependencies: libraries),
  include_directories: 'server', dependencies: libraries)
executable('slosh', program_sources, dependencies: core, install: true)

if get_option('tests')
  subdir('tests')
endif
if get_option('fuzz')
  subdir('tests/fuzz')
endif
