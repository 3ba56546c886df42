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
        table = new TableDraft(term, cluster.partitionCount(), accepted, acceptLoss).finish();
        repeatAt = node.clock().now() + REPEAT;
        Install install = new Install(table);
        table.members().forEach(member -> node.control(member.id(), install));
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
                    .forEach(member -> node.control(member, new Survey(term, view.id())));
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
