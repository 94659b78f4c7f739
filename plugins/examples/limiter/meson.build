# `meson install` makes limiter.lv2, which then works on machines without Tacet.

project('limiter', 'c', meson_version: '>=0.60',
        default_options: ['c_std=gnu11', 'buildtype=debugoptimized'])

name = meson.project_name()
sources = files('limiter.c')
factory_files = []
has_window = true # Whether the plugin has the flag TACET_WINDOW
bundle = get_option('lv2dir') / name + '.lv2'

tacet = dependency('tacet-lv2')
window = has_window ? tacet.get_variable('window').replace('\\ ', ' ') : ''
# Two paths with a space between them. A space within one has a backslash before it.
collector = []
foreach path : tacet.get_variable('collector').replace('\\ ', '\t').split(' ')
  collector += path.replace('\t', ' ')
endforeach
headers = tacet.get_variable('includedir').replace('\\ ', ' ')

code = static_library(
  'code', sources, dependencies: tacet, pic: true, gnu_symbol_visibility: 'hidden',
  c_args: ['-ffp-contract=off',
           '-ffile-prefix-map=' + meson.project_source_root() + '=.',
           '-ffile-prefix-map=' + meson.project_build_root() + '=.',
           '-ffile-prefix-map=' + headers + '=include'])

exports = configure_file(
  output: 'exports.map', capture: true,
  command: ['echo', '{ global: lv2_descriptor; local: *; };'])

shared_module(
  name, link_whole: code, dependencies: tacet, name_prefix: '',
  link_args: ['-Wl,--gc-sections,-z,now',
              '-Wl,--version-script=' + meson.current_build_dir() / 'exports.map'],
  install: true, install_dir: bundle, install_rpath: '$ORIGIN')

# Bundles in one host share whichever copy of the collector is loaded first.
copies = []
foreach file : collector + factory_files
  copies += custom_target(
    input: file, output: '@PLAINNAME@', command: ['cp', '@INPUT@', '@OUTPUT@'],
    install: true, install_dir: bundle)
endforeach

# Linked as a program, the plugin checks and prints its own description. It also copies
# in the window, which Tacet has if it was built with cairo.
describe = executable('describe', link_whole: code, dependencies: tacet)
custom_target(
  output: ['manifest.ttl', 'plugin.ttl', 'presets.ttl'] + (window == '' ? [] : ['window.so']),
  command: [describe, '@OUTDIR@', name + '.so', window], depends: copies,
  install: true, install_dir: bundle)
