// The page's tests once more, in Firefox.
import "./use_firefox.js";
import "./browser.test.js";
import "./browser_desk.test.js";
import "./browser_logins.test.js";
import "./browser_reload.test.js";
