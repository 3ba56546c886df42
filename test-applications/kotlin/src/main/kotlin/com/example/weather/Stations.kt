package com.example.weather

import io.mapgrid.spring.data.GridRepository
import org.springframework.data.annotation.Id

data class Station(@Id val id: String, val city: String, val height: Int? = null)

interface Stations : GridRepository<Station, String> {
    fun findByCity(city: String): List<Station>

    fun findFirstByHeightGreaterThan(height: Int): Station?
}
