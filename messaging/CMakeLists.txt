talkaround_folder(messaging USES core mac)
target_compile_options(talkaround_messaging PRIVATE ${moderately_optimised})
