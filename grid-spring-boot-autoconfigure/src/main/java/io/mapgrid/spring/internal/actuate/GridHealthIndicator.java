package io.mapgrid.spring.internal.actuate;

import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.MemberStatistics;
import io.mapgrid.spi.Metric;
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
        MemberStatistics statistics = member.statistics().local();
        GridState state = GridState.of(statistics);
        health.status(
                        switch (state) {
                            case STABLE, REBALANCING -> Status.UP;
                            case STORE_FAILING -> DEGRADED;
                            case NO_QUORUM -> Status.OUT_OF_SERVICE;
                            case PARTITIONS_LOST -> Status.DOWN;
                        })
                .withDetail("state", state.name())
                .withDetail("cluster", member.config().cluster().name())
                .withDetail("members", member.grid().members().size())
                .withDetail("partitions", EndpointResponses.partitions(statistics.partitions()))
                .withDetail("failingStores", GridState.failingStores(statistics))
                .withDetail("loadingMaps", GridState.mapsWith(statistics, Metric.LOADING));
    }
}
