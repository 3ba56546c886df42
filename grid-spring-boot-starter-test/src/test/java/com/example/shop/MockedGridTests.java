package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.mockito.Mockito;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.test.context.bean.override.mockito.MockitoBean;
import org.springframework.test.context.bean.override.mockito.MockitoSpyBean;

class MockedGridTests {

    @Nested
    @SpringBootTest
    class Mock {

        @MockitoBean
        Grid grid;

        @Test
        void contextStartsAndCachesLocallyWithoutACallToTheMock(@Autowired Quotes quotes) {
            assertThat(quotes.quote("a")).isEqualTo(quotes.quote("a"));
            Mockito.verifyNoInteractions(grid);
        }
    }

    @Nested
    @SpringBootTest
    class Spy {

        @MockitoSpyBean
        Grid grid;

        @Test
        void cachesAreTheMembers(@Autowired Quotes quotes) {
            String quote = quotes.quote("a");

            assertThat(grid.getMap("quotes").get("a")).isEqualTo(quote);
        }
    }
}
