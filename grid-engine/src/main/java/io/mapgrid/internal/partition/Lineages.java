package io.mapgrid.internal.partition;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Sorts the members of a term by the cluster that their directories come from. Two that know of a common directory are of one
 * cluster. There are several when members that started apart meet for the first time, or when a directory is out of place.
 */
final class Lineages {
    private record Lineage(List<Report> reports) {
        /** Whether it can show that nothing was ever written. */
        boolean isBlank() {
            Set<Integer> blank = reports.stream()
                    .flatMap(report -> report.holdings().stream())
                    .filter(Report.Holding::isBlank)
                    .map(Report.Holding::partition)
                    .collect(Collectors.toSet());
            return reports.stream()
                    .allMatch(report -> report.disk().occupied().isEmpty()
                            && blank.containsAll(
                                    report.disk().cluster().custodies().keySet()));
        }

        int directories() {
            return latest().seen().size();
        }

        boolean isRunning() {
            return reports.stream().anyMatch(report -> report.term() != 0);
        }

        ClusterRecord latest() {
            return reports.stream()
                    .map(report -> report.disk().cluster())
                    .max(Comparator.comparingLong(ClusterRecord::term))
                    .orElseThrow();
        }
    }

    private static final String ADVICE =
            ". Point the member at its own directory, or empty this one if its data is not wanted";

    private final List<Report> reports;

    /** The one that goes on comes first. */
    private final List<Lineage> lineages = new ArrayList<>();

    Lineages(List<Report> reports) {
        this.reports = reports;
        for (Report report : reports) {
            ClusterRecord known = report.disk().cluster();
            List<Report> together = new ArrayList<>(List.of(report));
            lineages.removeIf(lineage -> lineage.reports().stream()
                            .anyMatch(other -> other.disk().cluster().isOfSameClusterAs(known))
                    && together.addAll(lineage.reports()));
            if (!known.seen().isEmpty()) {
                lineages.add(new Lineage(together));
            }
        }
        lineages.sort(Comparator.comparing((Lineage lineage) -> !lineage.isBlank())
                .thenComparingInt(Lineage::directories)
                .thenComparing(Lineage::isRunning)
                .thenComparingLong(lineage -> lineage.latest().term())
                .reversed());
    }

    /** The members of the cluster that goes on. What the others have is merged into it. */
    List<Report> leading() {
        return lineages.isEmpty() ? List.of() : lineages.get(0).reports();
    }

    /** Why the member cannot join with the directory that it has, if it cannot. */
    @Nullable
    String refusalOf(Report newcomer, Host host) {
        UUID directory = newcomer.disk().directory();
        if (newcomer.term() != 0 || directory == null) {
            return null;
        }
        for (Report other : reports.subList(0, reports.indexOf(newcomer))) {
            if (directory.equals(other.disk().directory())) {
                return "its grid.persistence.directory is a copy of that of member "
                        + other.member().address() + ADVICE;
            }
        }
        Lineage own = lineages.stream()
                .filter(lineage -> lineage.reports().contains(newcomer))
                .findAny()
                .orElse(null);
        if (own == null || own.isBlank() || own.isRunning()) {
            return null;
        }
        for (Lineage other : lineages) {
            // A member whose directory was lost founds a cluster of its own if it starts first.
            boolean startedEmpty = other.isRunning() && other.directories() == 1 && own.directories() > 1;
            boolean prevails = other.isRunning() || lineages.indexOf(other) < lineages.indexOf(own);
            if (prevails && !other.isBlank() && !startedEmpty) {
                return "its grid.persistence.directory belongs to another cluster of the same name. If this is the data to keep,"
                        + " and the running members began with empty directories, stop those and start this member first";
            }
        }
        return reports.stream().anyMatch(other -> hasGoneOnWithout(other, newcomer, host))
                ? "the cluster has run on without what its grid.persistence.directory holds, which may be out of date. Stop the members"
                        + " that have no directory and start this one first, or empty the directory"
                : null;
    }

    private static boolean hasGoneOnWithout(Report running, Report newcomer, Host host) {
        return running.term() != 0
                && running.member().holdsData()
                && running.disk().directory() == null
                && (running.proposal() == null
                        || host.usesMapsOf(running.proposal(), Objects.requireNonNull(newcomer.proposal())));
    }
}
