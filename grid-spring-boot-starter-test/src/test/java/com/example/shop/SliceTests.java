package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.test.AutoConfigureGrid;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.mockito.Mockito;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.jdbc.test.autoconfigure.JdbcTest;
import org.springframework.boot.webmvc.test.autoconfigure.WebMvcTest;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.context.ApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.test.context.bean.override.mockito.MockitoBean;
import org.springframework.test.web.servlet.assertj.MockMvcTester;

class SliceTests {

    @Nested
    @WebMvcTest
    class WebWithoutTheGrid {

        @Test
        void startsAndCachesNothing(@Autowired MockMvcTester web, @Autowired ApplicationContext context) {
            assertThat(web.get().uri("/quotes/a")).hasBodyTextEqualTo("a1");
            assertThat(web.get().uri("/quotes/a")).hasBodyTextEqualTo("a2");
            assertThat(context.getBeanNamesForType(Grid.class)).isEmpty();
        }
    }

    @Nested
    @WebMvcTest
    class WebWithMocks {

        @MockitoBean
        Grid grid;

        @MockitoBean
        CacheManager caches;

        @Test
        void usesThem(@Autowired MockMvcTester web) {
            Cache cache = new ConcurrentMapCache("quotes");
            cache.put("a", "mocked");
            Mockito.when(caches.getCache("quotes")).thenReturn(cache);

            assertThat(web.get().uri("/quotes/a")).hasBodyTextEqualTo("mocked");
        }
    }

    @Nested
    @WebMvcTest
    @AutoConfigureGrid
    class WebWithTheGrid {

        @Test
        void hasCachesAndRepositoriesButNoStores(
                @Autowired MockMvcTester web, @Autowired Grid grid, @Autowired Baskets baskets) {
            assertThat(web.get().uri("/quotes/a")).hasBodyTextEqualTo("a1");
            assertThat(grid.getMap("quotes").get("a")).isEqualTo("a1");
            baskets.save(new Basket("b", 1));
            assertThat(baskets.findAll()).containsExactly(new Basket("b", 1));
            assertThat(GridSpi.of(grid).settingsOf("products").hasStore()).isFalse();
            assertThat(grid.getMap("notes").get("stored")).isNull();
        }
    }

    @Nested
    @JdbcTest
    @AutoConfigureGrid
    class DatabaseWithTheGrid {

        @Test
        void hasTheStoresThatItCan(@Autowired Grid grid, @Autowired JdbcTemplate jdbc) {
            grid.getMap("products").set(7L, new Shop.Product(7, "tea"));
            grid.getMap("products").flush();

            assertThat(jdbc.queryForList("select name from products", String.class))
                    .containsExactly("tea");
        }
    }
}
