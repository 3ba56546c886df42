package io.mapgrid.sample;

import jakarta.servlet.http.HttpSession;
import java.security.Principal;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.util.HtmlUtils;

/** Shows who is logged in, and counts their visits in an ordinary {@link HttpSession}. */
@RestController
class AccountController {

    private static final String PAGE = """
            <!doctype html>
            <html lang="en">
            <title>Your account</title>
            <h1>Hello, <span id="user">%s</span></h1>
            <p>This is visit <b id="visits">%s</b> of your session, served by process <b id="process">%s</b>.</p>
            <p><a href="/logout">Log out</a></p>
            </html>
            """;

    @GetMapping(path = "/account", produces = MediaType.TEXT_HTML_VALUE)
    String account(Principal user, HttpSession session) {
        int visits = session.getAttribute("visits") instanceof Integer before ? before + 1 : 1;
        session.setAttribute("visits", visits);
        return PAGE.formatted(
                HtmlUtils.htmlEscape(user.getName()),
                visits,
                ProcessHandle.current().pid());
    }
}
