package io.mapgrid.spring.internal.actuate;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.RefusedWrite;
import io.mapgrid.spi.ClusterStatistics;
import io.mapgrid.spi.GridSpi;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.InvalidEndpointRequestException;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;

/**
 * The cluster and its maps, and a few things that an operator may do to them. The operations without a selector take a
 * map's name too, for the names that a path cannot carry.
 */
@Endpoint(id = GridEndpoint.ID, defaultAccess = Access.READ_ONLY)
public final class GridEndpoint {

    static final String ID = "grid";

    private static final Duration TIMEOUT = Duration.ofSeconds(1);
    private static final String ACCEPT_LOSS = "accept-lost-partitions";

    private static final String REFUSED_WRITES = "refused-writes";

    private final Grid grid;

    public GridEndpoint(Grid grid) {
        this.grid = grid;
    }

    @ReadOperation
    public @Nullable Map<String, Object> cluster(@Nullable String map) {
        return map != null
                ? map(map)
                : OperationResponseBody.of(EndpointResponses.cluster(
                        member(), member().statistics().cluster(TIMEOUT)));
    }

    @ReadOperation
    public @Nullable Map<String, Object> map(@Selector String map) {
        ClusterStatistics answers = member().statistics().cluster(map, TIMEOUT);
        return isKnown(map, answers) ? OperationResponseBody.of(EndpointResponses.map(member(), map, answers)) : null;
    }

    @WriteOperation
    public Map<String, Object> act(String action, @Nullable String map) {
        if (map != null) {
            return actOnMap(map, action);
        }
        if (!action.equals(ACCEPT_LOSS)) {
            throw invalid("Without a map, the action must be " + ACCEPT_LOSS);
        }
        return OperationResponseBody.of(Map.of("action", action, "partitions", grid.acceptLostPartitions()));
    }

    @WriteOperation
    public Map<String, Object> actOnMap(@Selector String map, String action) {
        Consumer<GridMap<?, ?>> effect = switch (action) {
            case "flush" -> GridMap::flush;
            case "evict-all" -> GridMap::evictAll;
            case "reload" -> target -> target.loadAll(true);
            default -> throw invalid("The action on a map must be flush, evict-all or reload");
        };
        // A mistyped name must not bring a map into being.
        if (!isKnown(map, member().statistics().cluster(map, TIMEOUT))) {
            throw invalid("No map of that name is in use");
        }
        if (action.equals("reload") && !member().settingsOf(map).hasStore()) {
            throw invalid("The map has no map-store to reload from");
        }
        effect.accept(grid.getMap(map));
        return OperationResponseBody.of(Map.of("action", action, "map", map));
    }

    /** @param name the map's, in place of the one in the path */
    @ReadOperation
    public @Nullable Map<String, Object> refusedWrites(
            @Selector String map, @Selector String list, @Nullable String name) {
        String target = Objects.requireNonNullElse(name, map);
        return list.equals(REFUSED_WRITES)
                        && isKnown(target, member().statistics().cluster(target, TIMEOUT))
                ? OperationResponseBody.of(EndpointResponses.refusedWrites(
                        target, grid.getMap(target).refusedWrites()))
                : null;
    }

    /** Acts on one change only, so that nothing is discarded that the operator has not seen. */
    @WriteOperation
    public Map<String, Object> actOnRefusedWrite(
            @Selector String map, @Selector String list, String action, @Nullable String id, @Nullable String name) {
        String target = Objects.requireNonNullElse(name, map);
        if (!list.equals(REFUSED_WRITES) || !(action.equals("retry") || action.equals("discard"))) {
            throw invalid("The path must end in " + REFUSED_WRITES + ", and the action must be retry or discard");
        }
        if (id == null) {
            throw invalid("The id of a refused change must be given");
        }
        if (!isKnown(target, member().statistics().cluster(target, TIMEOUT))) {
            throw invalid("No map of that name is in use");
        }
        RefusedWrite<?> write = grid.getMap(target).refusedWrites().stream()
                .filter(refused -> refused.id().equals(id))
                .findAny()
                .orElseThrow(() -> invalid("No refused change has that id. It may have been stored or replaced"));
        boolean done = action.equals("retry") ? write.retry() : write.discard();
        return OperationResponseBody.of(Map.of("action", action, "map", target, "id", id, "done", done));
    }

    private static boolean isKnown(String map, ClusterStatistics answers) {
        return answers.members().stream()
                .map(answers::member)
                .anyMatch(statistics -> statistics != null && statistics.maps().containsKey(map));
    }

    private static InvalidEndpointRequestException invalid(String reason) {
        return new InvalidEndpointRequestException(reason, reason);
    }

    private GridSpi member() {
        return GridSpi.of(grid);
    }
}
