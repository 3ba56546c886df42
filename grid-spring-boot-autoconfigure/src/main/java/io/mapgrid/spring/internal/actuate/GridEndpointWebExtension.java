package io.mapgrid.spring.internal.actuate;

import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.actuate.endpoint.InvalidEndpointRequestException;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.EndpointWebExtension;

/** Says in the body why an action was refused or failed, which Boot's error page leaves out by default. */
@EndpointWebExtension(endpoint = GridEndpoint.class)
public final class GridEndpointWebExtension {

    private static final Logger log = LoggerFactory.getLogger(GridEndpointWebExtension.class);

    private final GridEndpoint endpoint;

    public GridEndpointWebExtension(GridEndpoint endpoint) {
        this.endpoint = endpoint;
    }

    @WriteOperation
    public WebEndpointResponse<Map<String, Object>> act(String action, @Nullable String map) {
        return respond(action, () -> endpoint.act(action, map));
    }

    @WriteOperation
    public WebEndpointResponse<Map<String, Object>> actOnRefusedWrite(
            @Selector String map, @Selector String list, String action, @Nullable String id, @Nullable String name) {
        return respond(action, () -> endpoint.actOnRefusedWrite(map, list, action, id, name));
    }

    private static WebEndpointResponse<Map<String, Object>> respond(
            String action, Supplier<Map<String, Object>> operation) {
        try {
            return new WebEndpointResponse<>(operation.get());
        } catch (InvalidEndpointRequestException e) {
            return error(Objects.requireNonNull(e.getReason()), WebEndpointResponse.STATUS_BAD_REQUEST);
        } catch (RuntimeException e) {
            // The message may quote a store's, and that may hold a connection string.
            log.warn("The grid endpoint's action '{}' failed", action, e);
            return error(
                    "The action failed with " + e.getClass().getSimpleName() + "; the member's log has the cause",
                    WebEndpointResponse.STATUS_INTERNAL_SERVER_ERROR);
        }
    }

    @WriteOperation
    public WebEndpointResponse<Map<String, Object>> actOnMap(@Selector String map, String action) {
        return act(action, map);
    }

    private static WebEndpointResponse<Map<String, Object>> error(String reason, int status) {
        return new WebEndpointResponse<>(OperationResponseBody.of(Map.of("error", reason)), status);
    }
}
