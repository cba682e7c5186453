talkaround_folder(mac
  USES core
  LINKS PkgConfig::sodium)
target_compile_options(talkaround_mac PRIVATE ${moderately_optimised})
