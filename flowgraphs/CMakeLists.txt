talkaround_folder(flowgraphs USES core phy mac messaging floor relay voice radio LINKS Boost::headers)
