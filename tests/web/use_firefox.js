// Import this before anything that opens a page.
process.env.TALKAROUND_BROWSER = "firefox";
