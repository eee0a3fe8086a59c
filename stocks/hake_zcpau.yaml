format: 1
name: Hake, Argentine-Uruguayan Common Fishing Zone
species: Merluccius hubbsi
source: >-
  Gutiérrez, N. & Defeo, O. (eds.) 2013. Evaluación de recursos pesqueros de Uruguay mediante modelos
  dinámicos. DINARA-FAO, hake chapter, Tables 1 and 2
notes: The chapter also fitted survey biomass, which it does not print.
provenance: published
units: {catch: t}

fleets:
  uruguay:
    catch: {
      1980: 62309, 1981: 92268, 1982: 68029, 1983: 79692, 1984: 65051, 1985: 97150, 1986: 86213,
      1987: 83693, 1988: 60736, 1989: 69330, 1990: 55751, 1991: 95890, 1992: 74509, 1993: 69910,
      1994: 56981, 1995: 57874, 1996: 57937, 1997: 48367, 1998: 49111, 1999: 31393, 2000: 27198}
  argentina:
    catch: {
      1980: 104600, 1981: 54500, 1982: 59300, 1983: 81800, 1984: 49800, 1985: 56000, 1986: 87731,
      1987: 83860, 1988: 62505, 1989: 30823, 1990: 52644, 1991: 96534, 1992: 89458, 1993: 55972,
      1994: 57190, 1995: 58880, 1996: 75837, 1997: 67783, 1998: 24366, 1999: 4481, 2000: 2930}

indices:
  cpue:                # Uruguayan fleet
    unit: t/h
    values: {
      1980: 1.6, 1981: 1.9, 1982: 1.7, 1983: 1.7, 1984: 1.7, 1985: 2.2, 1986: 1.8,
      1987: 2.0, 1988: 1.5, 1989: 1.3, 1990: 1.5, 1991: 1.7, 1992: 1.6, 1993: 1.3,
      1994: 1.4, 1995: 1.3, 1996: 1.3, 1997: 1.0, 1998: 0.9, 1999: 0.8, 2000: 0.9}

models:
  schaefer:
    notes: The index only falls, so a free fit runs to r = 0.
    engine: production
    form: schaefer
  published:
    notes: The chapter's values. Its r is 4 MSY / K with the printed MSY of 91,430 t.
    engine: production
    form: schaefer
    years: [1991, 2000]
    uncertainty: narrow
    parameters:
      r: {fixed: 0.5452}
      K: {fixed: 670780}

risk: {target: 0.4B0, max_risk: 0.1}

translations:
  es:
    Hake, Argentine-Uruguayan Common Fishing Zone: Merluza, Zona Común de Pesca Argentino-Uruguaya
    ? >-
      Gutiérrez, N. & Defeo, O. (eds.) 2013. Evaluación de recursos pesqueros de Uruguay mediante modelos dinámicos.
      DINARA-FAO, hake chapter, Tables 1 and 2
    : >-
      Gutiérrez, N. y Defeo, O. (eds.) 2013. Evaluación de recursos pesqueros de Uruguay mediante modelos dinámicos.
      DINARA-FAO, capítulo de la merluza, Tablas 1 y 2
    ? The chapter also fitted survey biomass, which it does not print.
    : El capítulo ajustó también la biomasa de las campañas, que no publica.
    ? The index only falls, so a free fit runs to r = 0.
    : El índice solo disminuye, por lo que un ajuste libre tiende a r = 0.
    ? The chapter's values. Its r is 4 MSY / K with the printed MSY of 91,430 t.
    : Los valores del capítulo. Su r es 4 RMS / K, con el RMS publicado de 91.430 t.
