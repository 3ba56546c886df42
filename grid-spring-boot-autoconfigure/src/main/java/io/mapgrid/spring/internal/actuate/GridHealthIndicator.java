package io.mapgrid.spring.internal.actuate;

import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.MemberStatistics;
import io.mapgrid.spi.Metric;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.springframework.boot.health.contributor.AbstractHealthIndicator;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.Status;

/** How the grid looks from this member. It asks no other member and calls no store. */
public final class GridHealthIndicator extends AbstractHealthIndicator {

    /** Boot leaves a status that it does not know out of the overall one. A restart would only endanger pending writes. */
    private static final Status DEGRADED = new Status("DEGRADED");

    private final GridSpi member;

    public GridHealthIndicator(GridSpi member) {
        super("Grid health check failed");
        this.member = member;
    }

    @Override
    protected void doHealthCheck(Health.Builder health) {
        if (member.isClosing()) {
            health.outOfService().withDetail("state", "CLOSED");
            return;
        }
        // First, since a stalled member may hold up its statistics.
        Optional<String> problem = member.problem();
        if (problem.isPresent()) {
            health.down().withDetail("state", GridState.UNAVAILABLE.name()).withDetail("problem", problem.get());
            return;
        }
        MemberStatistics statistics = member.statistics().local();
        GridState state = GridState.of(statistics);
        health.status(
                        switch (state) {
                            case STABLE, REBALANCING -> Status.UP;
                            case NOT_ON_DISK,
                                    UNDER_REPLICATED,
                                    STORE_FAILING,
                                    HEAP_FULL,
                                    DISK_FULL,
                                    STORE_HUNG,
                                    AWAITING_MEMBERS -> DEGRADED;
                            case NO_QUORUM -> Status.OUT_OF_SERVICE;
                            case PARTITIONS_LOST, UNAVAILABLE -> Status.DOWN;
                        })
                .withDetail("state", state.name())
                .withDetail("cluster", member.config().cluster().name())
                .withDetail("members", member.grid().members().size())
                .withDetail("partitions", EndpointResponses.partitions(statistics.partitions()))
                .withDetail("failingStores", GridState.failingStores(statistics))
                .withDetail("loadingMaps", GridState.mapsWith(statistics, Metric.LOADING))
                .withDetail("hungStores", hungStores(statistics))
                .withDetail("heap", EndpointResponses.heap(statistics).toMap());
        statistics.persistence().map(EndpointResponses::disk).ifPresent(disk -> health.withDetail("disk", disk));
    }

    private static List<Map<String, Object>> hungStores(MemberStatistics statistics) {
        return GridState.mapsWith(statistics, Metric.HUNG_STORE_CALLS).stream()
                .map(map -> new ResponseFields()
                        .with("map", map)
                        .with("calls", statistics.map(map).get(Metric.HUNG_STORE_CALLS))
                        .with("ageMillis", statistics.map(map).get(Metric.OLDEST_STORE_CALL_MILLIS))
                        .toMap())
                .toList();
    }
}
