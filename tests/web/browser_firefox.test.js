// The page's tests once more, in Firefox.
import "./browser.test.js";
import "./browser_desk.test.js";

process.env.TALKAROUND_BROWSER = "firefox";
