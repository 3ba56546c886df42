package io.mapgrid.spring.internal.transaction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.spring.GridAutoConfiguration;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.Id;
import jakarta.persistence.PostPersist;
import jakarta.persistence.Transient;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.hibernate.autoconfigure.HibernateJpaAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.transaction.autoconfigure.TransactionAutoConfiguration;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.orm.jpa.SharedEntityManagerCreator;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.transaction.support.TransactionTemplate;

/** JPA writes its rows, and calls entity listeners, only while it commits. */
class JpaTransactionTests {

    @Entity(name = "Receipt")
    static class Receipt {
        @Id
        long id;

        @Transient
        Runnable listener = () -> {};

        static Receipt of(long id, Runnable listener) {
            Receipt receipt = new Receipt();
            receipt.id = id;
            receipt.listener = listener;
            return receipt;
        }

        @PostPersist
        void inserted() {
            listener.run();
        }
    }

    @Test
    void theGridAndJpaCommitOrRollBackTogether() {
        new ApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(
                        GridAutoConfiguration.class,
                        DataSourceAutoConfiguration.class,
                        HibernateJpaAutoConfiguration.class,
                        TransactionAutoConfiguration.class))
                .withBean(PersistenceManagedTypes.class, () -> PersistenceManagedTypes.of(Receipt.class.getName()))
                .withPropertyValues("grid.maps.things.transaction-aware=true")
                .run(context -> {
                    GridMap<String, Integer> map = context.getBean(Grid.class).getMap("things");
                    TransactionTemplate template = context.getBean(TransactionTemplate.class);
                    EntityManager jpa = SharedEntityManagerCreator.createSharedEntityManager(
                            context.getBean(jakarta.persistence.EntityManagerFactory.class));

                    template.executeWithoutResult(
                            status -> jpa.persist(Receipt.of(1, () -> map.putIfAbsent("listener", 1))));
                    assertThatThrownBy(() -> template.executeWithoutResult(status -> {
                                map.set("duplicate", 1);
                                jpa.persist(Receipt.of(1, () -> {}));
                            }))
                            .isInstanceOf(DataIntegrityViolationException.class);
                    assertThatThrownBy(() -> template.executeWithoutResult(status -> {
                                map.putIfAbsent("raced", 1);
                                jpa.persist(Receipt.of(
                                        2, () -> Bank.elsewhere(() -> map.tryPut("raced", 2, 0, TimeUnit.SECONDS))));
                            }))
                            .isInstanceOf(OptimisticLockingFailureException.class);

                    assertThat(new HashMap<>(map)).isEqualTo(Map.of("listener", 1, "raced", 2));
                    assertThat(map.keySet()).noneMatch(map::isLocked);
                    assertThat(jpa.find(Receipt.class, 2L)).isNull();
                });
    }
}
