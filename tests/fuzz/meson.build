foreach name : ['cavity', 'commands', 'image', 'json', 'obj', 'scene', 'snapshot', 'socket']
  executable('fuzz_' + name, 'fuzz_' + name + '.c', 'exercise.c', dependencies: core, link_args: '-fsanitize=fuzzer')
endforeach
