package io.mapgrid.internal.partition;

import io.mapgrid.Member;
import io.mapgrid.internal.cluster.View;
import io.mapgrid.internal.partition.Message.*;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The oldest member's part in starting a term: survey, draft, publish. Runs on the control thread. */
final class Coordinator {

    private static final long REPEAT = 500;

    private final Node node;
    private final View view;
    private final Map<UUID, Reported> reports = new HashMap<>();
    private long term;
    private boolean acceptLoss;
    private @Nullable PartitionTable table;
    private long repeatAt;

    Coordinator(Node node, View view, long above) {
        this.node = node;
        this.view = view;
        this.term = above;
    }

    void survey(long above, boolean acceptingLoss) {
        acceptLoss = acceptingLoss || (acceptLoss && table == null);
        term = Term.after(Math.max(term, above));
        reports.clear();
        table = null;
        askThoseMissing();
    }

    void onResurvey(Resurvey request) {
        if (request.above() >= term || request.acceptLoss()) {
            survey(request.above(), request.acceptLoss());
        }
    }

    void onReported(UUID member, Reported reported) {
        if (reported.term() != term || table != null || !view.members().contains(member)) {
            return;
        }
        boolean first = reports.put(member, reported) == null;
        if (reports.size() == view.members().size()) {
            publish();
        } else if (first && isNewcomer(member) && missing().noneMatch(this::isNewcomer)) {
            askThoseMissing();
        }
    }

    private void publish() {
        Settings cluster = view.members().stream()
                .map(member -> reportOf(member).settings())
                .max(Comparator.comparingLong(Settings::round))
                .orElseThrow();
        String ownConflict = reportOf(node.self()).settings().conflictWith(cluster);
        if (ownConflict != null) {
            node.control(node.self(), new Refused(term, ownConflict));
            return;
        }
        List<Report> accepted = new ArrayList<>();
        for (UUID member : view.members()) {
            String conflict = reportOf(member).settings().conflictWith(cluster);
            if (conflict == null) {
                accepted.add(Report.decode(reportOf(member).report()));
            } else {
                node.control(member, new Refused(term, conflict));
            }
        }
        refuseOldReleasesThatDiffer(accepted);
        table = new TableDraft(term, cluster.partitionCount(), accepted, acceptLoss).finish(negotiate(accepted));
        repeatAt = node.clock().now() + REPEAT;
        Install install = new Install(table);
        table.members().forEach(member -> node.control(member.id(), install));
    }

    /** Such a newcomer would find the conflict itself, but only once the table had its lanes. */
    private void refuseOldReleasesThatDiffer(List<Report> reports) {
        for (Report report : List.copyOf(reports)) {
            if (report.proposal() == null && report.term() == 0) {
                List<Report> veterans = reports.stream()
                        .filter(other -> other.proposal() != null || other.term() != 0)
                        .toList();
                String refusal = negotiate(veterans).refusalOfOldRelease(report.declaredLanes());
                if (refusal != null) {
                    reports.remove(report);
                    node.control(report.member().id(), new Refused(term, refusal));
                }
            }
        }
    }

    private Negotiation negotiate(List<Report> reports) {
        List<Proposal> proposals = reports.stream()
                .map(report -> new Proposal(
                        report.member(),
                        report.leaving(),
                        report.term() == 0 ? 0 : report.sideAmong(reports),
                        report.proposal()))
                .toList();
        return node.host().negotiate(term, proposals, acceptLoss);
    }

    void tick(long now) {
        if (now >= repeatAt) {
            askThoseMissing();
        }
    }

    private void askThoseMissing() {
        repeatAt = node.clock().now() + REPEAT;
        if (table == null) {
            // A survey freezes whoever answers it, so those at work are left alone until the newcomers, which start
            // cold or may never answer, have reported.
            boolean newcomersOnly = missing().anyMatch(this::isNewcomer);
            missing()
                    .filter(member -> !newcomersOnly || isNewcomer(member))
                    .forEach(member -> node.control(member, new Survey(term, view.id(), true)));
            return;
        }
        for (Member member : table.members()) {
            if (!node.lease().hasHeardFrom(member.id(), term) && node.links().backlog(member.id()) < 1 << 20) {
                node.control(member.id(), new Install(table));
            }
        }
    }

    private Stream<UUID> missing() {
        return view.members().stream().filter(member -> !reports.containsKey(member));
    }

    private boolean isNewcomer(UUID member) {
        return !node.term().contains(member);
    }

    private Reported reportOf(UUID member) {
        return Objects.requireNonNull(reports.get(member));
    }
}
