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
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The oldest member's part in starting a term: survey, draft, publish. Runs on the control thread. */
final class Coordinator {

    private static final long REPEAT = 500;

    private final Node node;
    private final View view;
    private final Map<UUID, Reported> reports = new HashMap<>();

    /** By newcomer of release 0.1: why it may not join, if it may not. It would find out too late, or never. */
    private final Map<UUID, CompletableFuture<Optional<String>>> verdicts = new HashMap<>();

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
        if (isBeingExamined(member, reported)) {
            return;
        }
        boolean first = reports.put(member, reported) == null;
        if (reports.size() == view.members().size()) {
            publish();
        } else if (first && isNewcomer(member) && missing().noneMatch(this::isNewcomer)) {
            askThoseMissing();
        }
    }

    private boolean isBeingExamined(UUID member, Reported reported) {
        if (!isNewcomer(member)
                || reported.settings().round() != 0
                || reported.settings().protocol() != Settings.PROTOCOL) {
            return false;
        }
        Report report = Report.decode(reported.report());
        if (report.proposal() == null && !verdicts.containsKey(member)) {
            CompletableFuture<Optional<String>> verdict = node.host()
                    .examine(member, report.declaredLanes())
                    .exceptionally(failure -> Optional.of("it did not say in time which maps have a store"));
            verdicts.put(member, verdict);
            verdict.thenRun(() -> node.onControlThread(() -> repeatAt = 0));
        }
        return verdicts.containsKey(member) && !verdicts.get(member).isDone();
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
            if (conflict == null && verdicts.containsKey(member)) {
                conflict = verdicts.get(member).join().orElse(null);
            }
            if (conflict == null) {
                accepted.add(Report.decode(reportOf(member).report()));
            } else {
                node.control(member, new Refused(term, conflict));
            }
        }

        if (!admitDirectories(accepted)) {
            return;
        }
        DurableDraft durable = new DurableDraft(term, accepted, acceptLoss);
        table = new TableDraft(term, cluster.partitionCount(), accepted, acceptLoss, durable)
                .finish(negotiate(accepted, durable));
        repeatAt = node.clock().now() + REPEAT;
        Install install = new Install(table);
        table.members().forEach(member -> node.control(member.id(), install));
    }

    /** Refuses and removes the newcomers whose directories do not belong here. False if this member is one of them. */
    private boolean admitDirectories(List<Report> candidates) {
        Lineages lineages = new Lineages(List.copyOf(candidates));
        boolean stays = true;
        for (Report report : List.copyOf(candidates)) {
            String refusal = lineages.refusalOf(report, node.host());
            if (refusal != null) {
                node.control(report.member().id(), new Refused(term, refusal));
                candidates.remove(report);
                stays &= !node.isSelf(report.member().id());
            }
        }
        return stays;
    }

    private Negotiation negotiate(List<Report> reports, DurableDraft durable) {
        List<Proposal> proposals = reports.stream()
                .map(report -> new Proposal(
                        report.member(),
                        report.leaving(),
                        report.term() == 0 ? 0 : report.sideAmong(reports),
                        durable.rankOf(report),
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
