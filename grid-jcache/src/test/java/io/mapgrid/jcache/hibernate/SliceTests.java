package io.mapgrid.jcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;

import jakarta.persistence.EntityManager;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.data.jpa.test.autoconfigure.DataJpaTest;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

@DataJpaTest(
        showSql = false,
        properties = {Library.CACHE_ON, "spring.jpa.hibernate.ddl-auto=create", "spring.test.database.replace=none"})
@DirtiesContext
class SliceTests {

    @DynamicPropertySource
    static void database(DynamicPropertyRegistry properties) {
        properties.add("spring.datasource.url", Postgres::url);
    }

    @Test
    void aSliceWithoutAGridRunsWithoutTheCache(@Autowired EntityManager entities) {
        entities.persist(Book.first(1));
        entities.flush();
        entities.clear();

        assertThat(entities.find(Book.class, 1L).code).isEqualTo("1-0");
        assertThat(entities.getEntityManagerFactory().getCache().contains(Book.class, 1L))
                .isFalse();
    }
}
