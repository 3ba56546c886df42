package io.mapgrid.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** One seed by default; {@code -Dcampaign.seeds=300} runs many, from {@code -Dcampaign.first}. */
class CampaignTest {

    @Test
    void promisesHoldThroughRandomFaults() {
        long first = Long.getLong("campaign.first", 1);
        int seeds = Integer.getInteger("campaign.seeds", 1);
        ExecutorService runners = Executors.newFixedThreadPool(Integer.getInteger("campaign.parallel", 2));

        List<CompletableFuture<Campaign.Verdict>> runs = IntStream.range(0, seeds)
                .mapToObj(i -> CompletableFuture.supplyAsync(() -> report(new Campaign(first + i).run()), runners))
                .toList();
        List<Campaign.Verdict> verdicts =
                runs.stream().map(CompletableFuture::join).toList();
        runners.shutdown();

        List<Campaign.Verdict> failed = verdicts.stream()
                .filter(verdict -> !verdict.violations().isEmpty())
                .toList();
        System.out.printf(
                "Campaign: %d seeds, %d calls checked, %d seeds with violations%n",
                seeds, verdicts.stream().mapToLong(Campaign.Verdict::callsDone).sum(), failed.size());
        assertThat(failed).isEmpty();
        assertThat(verdicts)
                .allSatisfy(verdict -> assertThat(verdict.callsDone()).isGreaterThan(Workload.KEYS * 10));
    }

    private static Campaign.Verdict report(Campaign.Verdict verdict) {
        if (!verdict.violations().isEmpty()) {
            System.out.println("Violation at " + verdict);
        } else {
            System.out.println("Seed " + verdict.seed() + " is clean after " + verdict.callsDone() + " calls");
        }
        return verdict;
    }
}
