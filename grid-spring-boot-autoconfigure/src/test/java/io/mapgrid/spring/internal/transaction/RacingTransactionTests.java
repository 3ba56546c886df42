package io.mapgrid.spring.internal.transaction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import io.mapgrid.spring.data.shop.Account;
import io.mapgrid.testing.Ports;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.dao.OptimisticLockingFailureException;

/** Two members over real sockets, each with a database of its own, so that only the grid orders their transactions. */
class RacingTransactionTests {

    private static final int ROUNDS = 40;

    private static List<Bank> banks;
    private static ExecutorService threads;

    @BeforeAll
    static void start() {
        int port = Ports.free();
        banks = Stream.of(port, 0)
                .map(own -> new Bank(
                        "grid.cluster.name=racing",
                        "grid.cluster.port=" + own,
                        "grid.cluster.members=127.0.0.1:" + port,
                        "grid.maps.account.near-cache.enabled=true"))
                .toList();
        await().atMost(Duration.ofMinutes(1))
                .until(() -> banks.get(0).grid.members().size() == 2);
        threads = Executors.newFixedThreadPool(2);
    }

    @AfterAll
    static void stop() {
        threads.shutdownNow();
        banks.forEach(Bank::close);
    }

    @Test
    void ofTwoThatSavedTheSameVersionExactlyOneCommits() throws Exception {
        int before = commits();
        for (int round = 0; round < ROUNDS; round++) {
            UUID id = banks.get(0).accounts.save(new Account()).id;

            List<Throwable> failures = race(bank -> {
                Account account = bank.accounts.findById(id).orElseThrow();
                account.balance = 1 + banks.indexOf(bank);
                bank.accounts.save(account);
            });

            assertThat(failures)
                    .filteredOn(Objects::nonNull)
                    .singleElement()
                    .isInstanceOf(OptimisticLockingFailureException.class);
            int winner = failures.indexOf(null);
            assertThat(banks.get(winner).accounts.findById(id).orElseThrow().balance)
                    .isEqualTo(1 + winner);
        }
        assertThat(commits() - before).isEqualTo(ROUNDS);
    }

    @Test
    void twoThatWriteTheSameKeysInOppositeOrdersBothCommitWithoutMixing() throws Exception {
        List<String> names = List.of("left", "right");
        for (int round = 0; round < ROUNDS; round++) {
            List<Throwable> failures = race(bank -> {
                int me = banks.indexOf(bank);
                for (int i = 0; i < 6; i++) {
                    int slot = me == 0 ? i : 5 - i;
                    bank.grid.getMap(names.get(slot / 3)).set(slot, me);
                }
            });

            assertThat(failures).containsOnlyNulls();
            assertThat(names.stream()
                            .flatMap(name -> banks.get(0).grid.getMap(name).values().stream())
                            .distinct())
                    .hasSize(1);
        }
    }

    /** Both transactions have done their work before either commits. */
    private static List<Throwable> race(Consumer<Bank> work) throws Exception {
        CountDownLatch done = new CountDownLatch(2);
        List<Future<Throwable>> running = banks.stream()
                .map(bank -> threads.submit(() -> catchThrowable(() -> bank.commit(() -> {
                    work.accept(bank);
                    done.countDown();
                    await().pollInSameThread()
                            .pollDelay(Duration.ZERO)
                            .pollInterval(Duration.ofMillis(1))
                            .until(() -> done.getCount() == 0);
                }))))
                .toList();
        return Arrays.asList(running.get(0).get(), running.get(1).get());
    }

    private static int commits() {
        return banks.stream().mapToInt(Bank::commits).sum();
    }
}
