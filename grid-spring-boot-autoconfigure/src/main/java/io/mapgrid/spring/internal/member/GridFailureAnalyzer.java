package io.mapgrid.spring.internal.member;

import io.mapgrid.ClusterJoinException;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.GridException;
import java.net.BindException;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/** Reports a mistake in the settings, or a failure to join, in place of a stack trace. */
@Order(Ordered.HIGHEST_PRECEDENCE)
final class GridFailureAnalyzer extends AbstractFailureAnalyzer<GridException> {

    private static final String PORT = "grid.cluster.port";
    private static final String DIRECTORY = "grid.persistence.directory";

    @Override
    protected @Nullable FailureAnalysis analyze(Throwable rootFailure, GridException cause) {
        GridConfigurationException refusal = findCause(cause, GridConfigurationException.class);
        if (refusal != null
                ? refusal.getSetting().equals(DIRECTORY)
                : cause instanceof ClusterJoinException
                        && String.valueOf(cause.getMessage()).contains(DIRECTORY)) {
            GridException reason = refusal != null ? refusal : cause;
            return new FailureAnalysis(
                    reason.getMessage(),
                    "Remove the cause that is named above, or correct " + DIRECTORY
                            + ". Do not delete a directory to get"
                            + " past this: it may hold the only copy of entries and of pending writes.",
                    reason);
        }
        if (refusal == null && cause instanceof ClusterJoinException && findCause(cause, BindException.class) == null) {
            return new FailureAnalysis(
                    "This member could not join its cluster: " + cause.getMessage(),
                    "Give every member of the cluster the same name, partition count, secret and map settings, and check"
                            + " that they can reach each other. To start a separate cluster, change grid.cluster.name.",
                    cause);
        }
        if (findCause(cause, BindException.class) != null
                && (refusal == null
                        ? cause instanceof ClusterJoinException
                        : refusal.getSetting().startsWith(PORT))) {
            return new FailureAnalysis(
                    "This member could not listen for the others: " + cause.getMessage(),
                    "Stop the process that holds the port, choose another with " + PORT
                            + ", or let the member try more with " + PORT + "-count.",
                    cause);
        }
        return refusal == null
                ? null
                : new FailureAnalysis(refusal.getMessage(), "Correct " + refusal.getSetting() + ".", refusal);
    }
}
