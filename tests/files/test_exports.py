"""What shops and ERPs export beside the picks: statuses, units, variants, and names in other languages."""

import json

import pytest

from tests.files.reading import history, orders, refusal, skipped

SHOP = (
    "Name,Financial Status,Created at,Lineitem quantity,Lineitem sku,"
    "Lineitem requires shipping,Cancelled at\n"
    "#1,paid,2026-03-14,1,card,false,\n#1,,2026-03-14,2,mug,,\n"
    "#2,paid,2026-03-15,1,mug,true,2026-03-16\n#2,,2026-03-15,1,jug,true,\n"
    "#3,voided,2026-03-15,1,mug,true,\n#3,,2026-03-15,1,jug,true,\n"
    "#4,refunded,2026-03-15,1,mug,true,\n#4,,2026-03-15,1,jug,true,\n"
)


def test_what_an_orders_first_row_says_holds_for_all_its_rows():
    read = history(SHOP)
    assert orders(SHOP) == {"#1": {"mug": 2}, "#4": {"mug": 1, "jug": 1}}
    assert read.report.skipped == {"cancelled": 4, "not_shipped": 1}
    assert "'refunded' (2)" in read.report.notes[0]
    assert history(SHOP, keep_cancelled=True).report.skipped == {"not_shipped": 1}
    assert history(SHOP, keep_not_shipped=True).report.skipped == {"cancelled": 4}


def test_a_cancelled_line_does_not_cancel_its_order():
    assert orders("order,sku,Line status\n1,A,Canceled\n1,B,\n") == {"1": {"B": 1}}
    assert orders("order,sku,status\n1,A,Canceled\n1,B,\n2,A,\n2,B,Done\n") == {
        "1": {"B": 1},
        "2": {"A": 1, "B": 1},
    }


@pytest.mark.parametrize(
    ("column", "cell", "reason"),
    [
        ("Order Status", "wc-cancelled", "cancelled"),
        ("state", "cancel", "cancelled"),
        ("Docstatus", "2", "cancelled"),
        ("ABGRU", "Z1", "cancelled"),
        ("Is Return", "1", "return"),
        ("Document Type", "Credit Memo", "return"),
        ("AUART", "RE", "return"),
        ("Type", "G/L Account", "not_shipped"),
        ("is_virtual", "1", "not_shipped"),
        ("Status", "Cancellation requested", None),
        ("Status", "Return Issued", None),
        ("Belegart", "RE", None),
        ("Cancel Date", "2026-04-01", None),
        ("Order Type", "Service", None),
        ("Cancelled", "FALSE", None),
        ("Marital Status", "Annulled", None),
    ],
)
def test_each_kind_of_unpicked_row_has_its_reason_and_an_option_that_keeps_it(column, cell, reason):
    content = f"order,sku,qty,{column}\n1,A,1,\n2,B,1,{cell}\n"
    assert skipped(history(content).report) == ([(3, reason)] if reason else [])
    assert len(orders(content, keep_cancelled=True, keep_returns=True, keep_not_shipped=True)) == 2


def test_a_status_column_can_be_named_or_left_unused_and_an_address_is_none():
    content = "order,sku,status,phase,State\n1,A,void,ok,Ohio\n2,B,ok,void,Utah\n"
    assert list(orders(content, columns={"status": "phase"})) == ["1"]
    assert list(orders(content, columns={"status": "none"})) == ["1", "2"]
    assert not any("Utah" in note for note in history(content).report.notes)


def test_a_parent_row_is_skipped_only_beside_its_child():
    content = (
        "order_id,item_id,parent_item_id,product_id,product_type,sku,qty_ordered,qty_shipped_x\n"
        "1,1,,70,bundle,KIT,1,\n1,2,1.0,71,simple,A,2,\n1,3,1.0,72,simple,B,3,\n2,1,,73,configurable,C,1,\n"
    )
    assert orders(content) == {"1": {"A": 2, "B": 3}, "2": {"C": 1}}
    assert orders(content, keep_parents=True)["1"] == {"KIT": 1, "A": 2, "B": 3}
    assert orders("order,sku,qty,product_type\n1,A,2,configurable\n1,A,2,simple\n") == {"1": {"A": 2}}


@pytest.mark.parametrize(
    ("columns", "box", "piece"),
    [
        ("UOM,UOM Conversion Factor,Stock Qty", "Box,12,24", "Nos,1,3"),
        ("UOM (Items),Stock Qty (Items)", "Box,24", "Nos,3"),
        ("Unit of Measure Code,Quantity (Base)", "BOX,24", "PCS,3"),
        ("Qty. per Unit of Measure", "12", "1"),
        ("VRKME,UMVKZ,UMVKN", "KAR,24,2", "ST,1,1"),
        ("Unit,Pack size", "Case,12", "EA,50"),
        ("Unit,Conversion factor,Stock Qty", "Box,12,700", "EA,1,90"),
        ("Unit of Measure", "Dozens", "Units"),
    ],
)
def test_quantities_are_turned_into_pieces(columns, box, piece):
    assert orders(f"order,sku,Quantity,{columns}\n1,A,2,{box}\n1,B,3,{piece}\n") == {"1": {"A": 24, "B": 3}}


def test_a_quantity_in_pieces_is_not_converted_again_and_stock_on_hand_is_none():
    content = "order,sku,Qty,UOM,Conversion Factor,Stock Qty\n1,A,2,Box,12,24\n"
    assert orders(content, columns={"quantity": "Stock Qty"}) == {"1": {"A": 24}}
    assert orders("order,sku,Qty,Stock Qty\n1,A,2,500\n") == {"1": {"A": 2}}


def test_mixed_units_without_a_factor_are_a_question():
    content = "order,sku,qty,unit,inner\n1,A,2,Box,6\n1,B,3,Stk,1\n1,C,1,pcs,1\n"
    assert refusal(content, "mixed_units", "'Box'")["choices"] == ["as_written", "pieces_only"]
    assert orders(content, mixed_units="as_written") == {"1": {"A": 2, "B": 3, "C": 1}}
    assert orders(content, mixed_units="pieces_only") == {"1": {"B": 3, "C": 1}}
    assert orders(content, columns={"factor": "inner"}) == {"1": {"A": 12, "B": 3, "C": 1}}
    assert orders(content.replace("unit", "MEINS")) == {"1": {"A": 2, "B": 3, "C": 1}}


@pytest.mark.parametrize(
    ("header", "date", "cancelled"),
    [
        ("N° de commande;Référence;Qté commandée;Date de commande;Statut", "14 mars 2026", "Annulée"),
        ("id_commande;id_produit;quantite;jour;etat", "2026-03-14", "annulee"),
        ("Nº Pedido;Código de artículo;Cantidad;Fecha;Estado", "14 de marzo de 2026", "Cancelado"),
        ("Numero ordine;Cod. articolo;Q.tà;Data ordine;Stato", "14 marzo 2026", "Annullato"),
        ("Bestelnummer;Artikelcode;Aantal;Besteldatum;Status", "14 mrt 2026", "Geannuleerd"),
        ("Nr zamówienia;Kod towaru;Ilość;Data;Status zamówienia", "14 marca 2026", "Anulowane"),
        ("Número do pedido;Código do produto;Quantidade;Data do pedido;Situação", "14/03/2026", "Cancelada"),
    ],
)
def test_other_languages_need_no_options(header, date, cancelled):
    read = history(f"{header}\n1;A;5;{date};\n2;A;6;{date};{cancelled}\n")
    assert (read.quantities.tolist(), read.report.skipped) == ([5], {"cancelled": 1})
    assert read.report.first_date.date().isoformat() == "2026-03-14"


def test_all_columns_that_could_be_missing_ones_are_asked_about_at_once():
    content = "tilaus,tuote,kpl,pvm\nT-1,A-7,5,2026-03-14\nT-1,A-8,2,2026-03-14\n"
    questions = refusal(content, "missing_column")["questions"]
    assert [question["option"] for question in questions] == [
        f"{r}_column" for r in ("order", "sku", "quantity", "date")
    ]
    assert [question["choices"] for question in questions[2:]] == [["kpl", "none"], ["pvm", "none"]]
    named = {"order": "tilaus", "sku": "tuote"}
    assert len(refusal(content, "ambiguous_column", columns=named)["questions"]) == 2
    assert orders(content, columns=named | {"quantity": "kpl", "date": "none"}) == {
        "T-1": {"A-7": 5, "A-8": 2}
    }


def test_line_numbers_flags_and_keys_are_not_offered_as_quantities():
    content = "order_id,product_id,add_to_cart,reordered,CustomerID\n2,33,1,1,7\n2,28,2,0,7\n3,33,1,1,9\n"
    assert orders(content) == {"2": {"33": 1, "28": 1}, "3": {"33": 1}}


def test_a_shops_variants_are_items_and_its_tokens_are_not_orders():
    lines = [
        {"id": 5, "product_id": 70, "variation_id": variant, "sku": "", "quantity": 1} for variant in (71, 0)
    ]
    order = {"id": 501, "number": "501", "order_key": "wc_order_k", "transaction_id": "", "line_items": lines}
    assert orders(json.dumps([order | {"billing": {"state": "void"}}])) == {"501": {"71": 1, "70": 1}}


def test_false_in_json_says_that_a_line_is_not_shipped():
    lines = [{"sku": sku, "requires_shipping": sku == "A"} for sku in "AB"]
    assert orders(json.dumps([{"order_number": 1, "line_items": lines}])) == {"1": {"A": 1}}


def test_orders_without_their_lines_are_refused():
    content = json.dumps([{"number": number, "order_number": 1000 + number} for number in range(3)])
    refusal(content, "missing_column", "no SKUs")


def test_an_order_number_that_returns_months_later_is_another_order():
    read = history("order,sku,date\n1,A,2026-03-14\n1,B,\n2,A,2025-05-01\n1,C,2025-03-14\n1,D,2025-03-30\n")
    assert read.order_ids == ["1", "2", "1"]
    assert [set(read.demand.order(number)) for number in range(3)] == [{"C", "D"}, {"A"}, {"A", "B"}]


def test_a_ledgers_purchases_are_not_taken_for_its_sales():
    ledger = (
        "Entry Type,Document No.,Item No.,Quantity\n"
        "Sale,S1,a,-2\nPurchase,P1,a,50\nPositive Adjmt.,J1,a,4\nNegative Adjmt.,J2,a,-1\n"
    )
    assert refusal(ledger, "negative_quantities")["option"] == "quantity_sign"
    assert orders(ledger, quantity_sign="negative") == {"S1": {"a": 2}}


def test_quotes_and_blanket_orders_are_not_picked():
    lines = "Document Type,Document No.,No.,Quantity\nOrder,1,a,2\nQuote,2,a,3\nBlanket Order,3,a,500\n"
    assert orders(lines) == {"1": {"a": 2}}
    assert len(orders(lines, keep_not_shipped=True)) == 3
    assert orders("order,sku,Transaction Type\n1,a,Purchase\n") == {"1": {"a": 1}}


@pytest.mark.parametrize(
    "status",
    [
        *("Cancelado por el cliente", "Anulowane przez klienta", "Annulée par le client", "Buyer cancelled"),
        *(
            "Vom Kunden storniert",
            "Geannuleerd door klant",
            "Annullato dal cliente",
            "Cancelado pelo cliente",
        ),
    ],
)
def test_a_status_may_say_who_cancelled(status):
    assert list(orders(f"order,sku,status\n1,a,{status}\n2,a,shipped\n")) == ["2"]


def test_not_every_word_under_cancelled_cancels():
    cells = ["Not cancelled", "Active", "Yes", "Cancelled", "2026-03-14"]
    rows = "".join(f"{number},a,{cell}\n" for number, cell in enumerate(cells))
    assert list(orders(f"order,sku,cancelled\n{rows}")) == ["0", "1"]
    assert list(orders("order,sku,cancel reason\n1,a,fraud\n2,a,\n")) == ["2"]


@pytest.mark.parametrize(
    "name", ["Picker", "Station", "Shift", "Bin", "Batchnummer", "Vikt (kg)", "Days to ship"]
)
def test_who_picked_and_where_is_no_quantity(name):
    assert orders(f"order,sku,{name}\n1,a,12\n1,b,7\n") == {"1": {"a": 1, "b": 1}}


def test_a_cancelled_quantity_is_taken_off_what_was_ordered():
    rows = "1,a,3,0\n1,b,3,3\n1,c,3,1\n1,d,3,\n"
    assert orders(f"order_id,sku,qty_ordered,qty_canceled\n{rows}") == {"1": {"a": 3, "c": 2, "d": 3}}
    whole = {"1": dict.fromkeys("abcd", 3)}
    assert orders(f"order_id,sku,qty_ordered,qty_canceled\n{rows}", keep_cancelled=True) == whole
    assert orders(f"order_id,sku,qty_shipped,qty_canceled\n{rows}") == whole
