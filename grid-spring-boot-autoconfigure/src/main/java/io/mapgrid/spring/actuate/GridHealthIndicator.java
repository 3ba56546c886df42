package io.mapgrid.spring.actuate;

import io.mapgrid.internal.map.GridMember;
import io.mapgrid.internal.map.MemberFigures;
import io.mapgrid.spi.Metric;
import org.springframework.boot.health.contributor.AbstractHealthIndicator;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.Status;

/** How the grid looks from this member. It asks no other member and calls no store. */
final class GridHealthIndicator extends AbstractHealthIndicator {

    /** Boot leaves a status that it does not know out of the overall one. A restart would only endanger pending writes. */
    private static final Status DEGRADED = new Status("DEGRADED");

    private final GridMember member;

    GridHealthIndicator(GridMember member) {
        super("Grid health check failed");
        this.member = member;
    }

    @Override
    protected void doHealthCheck(Health.Builder health) {
        if (member.isClosing()) {
            health.outOfService().withDetail("state", "CLOSED");
            return;
        }
        MemberFigures figures = member.census().local();
        GridState state = GridState.of(figures);
        health.status(
                        switch (state) {
                            case STABLE, REBALANCING -> Status.UP;
                            case STORE_FAILING -> DEGRADED;
                            case NO_QUORUM -> Status.OUT_OF_SERVICE;
                            case PARTITIONS_LOST -> Status.DOWN;
                        })
                .withDetail("state", state.name())
                .withDetail("cluster", member.config().cluster().name())
                .withDetail("members", member.members().size())
                .withDetail("partitions", Descriptions.partitions(figures.partitions()))
                .withDetail("failingStores", GridState.failingStores(figures))
                .withDetail("loadingMaps", GridState.mapsWith(figures, Metric.LOADING));
    }
}
