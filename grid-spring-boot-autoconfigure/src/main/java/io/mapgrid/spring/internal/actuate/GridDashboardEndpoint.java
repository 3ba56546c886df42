package io.mapgrid.spring.internal.actuate;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.List;
import java.util.stream.Collectors;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.EndpointId;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.web.PathMappedEndpoints;
import org.springframework.boot.actuate.endpoint.web.annotation.WebEndpoint;
import org.springframework.core.io.ClassPathResource;
import org.springframework.util.StringUtils;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.util.HtmlUtils;

/**
 * A page that shows the {@code grid} endpoint. It holds no data, and it is one document, so that it needs no route or
 * security rule besides its own. Its content security policy admits its own script and style and nothing else.
 */
@WebEndpoint(id = GridDashboardEndpoint.ID, defaultAccess = Access.READ_ONLY)
public final class GridDashboardEndpoint {

    static final String ID = "griddashboard";

    private static final String FILES = "/io/mapgrid/spring/actuate/dashboard/";
    private static final List<String> SCRIPTS = List.of("format.js", "figures.js", "chart.js", "views.js", "main.js");

    private final SingletonSupplier<String> page;

    public GridDashboardEndpoint(ObjectProvider<PathMappedEndpoints> endpoints) {
        this.page = SingletonSupplier.of(() -> assemble(source(endpoints.getObject())));
    }

    @ReadOperation(produces = "text/html;charset=UTF-8")
    public String page() {
        return page.obtain();
    }

    /** Relative to the page, so that it holds behind a proxy. Empty if the endpoint is not exposed. */
    private static String source(PathMappedEndpoints endpoints) {
        String own = endpoints.getRootPath(EndpointId.of(ID));
        String grid = endpoints.getRootPath(EndpointId.of(GridEndpoint.ID));
        if (own == null || grid == null) {
            return "";
        }
        int depth = StringUtils.tokenizeToStringArray(own, "/").length;
        return "./" + "../".repeat(Math.max(0, depth - 1)) + StringUtils.trimLeadingCharacter(grid, '/');
    }

    private static String assemble(String source) {
        String style = read("style.css");
        String script = SCRIPTS.stream().map(GridDashboardEndpoint::read).collect(Collectors.joining("\n"));
        return read("index.html")
                .replace("{{source}}", HtmlUtils.htmlEscape(source))
                .replace("{{styleHash}}", hash(style))
                .replace("{{scriptHash}}", hash(script))
                .replace("/*{{style}}*/", style)
                .replace("/*{{script}}*/", script);
    }

    private static String read(String name) {
        try {
            // A browser hashes the text with its line ends normalised.
            return new ClassPathResource(FILES + name, GridDashboardEndpoint.class)
                    .getContentAsString(StandardCharsets.UTF_8)
                    .replace("\r\n", "\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String hash(String text) {
        try {
            byte[] digest = MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8));
            return "sha256-" + Base64.getEncoder().encodeToString(digest);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }
}
