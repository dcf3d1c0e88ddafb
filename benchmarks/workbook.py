"""How long summary.xlsx takes to write, beside openpyxl's own fastest way."""

import io
import time

import numpy as np
import openpyxl
from measuring import agree, best_of, heading, row, show_ratio, show_seconds

import betasurf as bs
from betasurf._workbook.book import render_workbook


def surface(designs):
    inputs = {
        "resistance": bs.Normal(mean=bs.axis("design", np.linspace(8, 16, designs)), std=1),
        "load": bs.Normal(mean=bs.axis("mean load", np.linspace(3, 9, 1000)), std=1),
    }
    problem = bs.Problem(lambda resistance, load: resistance - load, inputs)
    return bs.fosm(problem, n_jobs=1).assign_attrs(target_beta=3.8)


def by_openpyxl(rows):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for values in rows:
        sheet.append(values)
    book.save(io.BytesIO())


def main():
    heading("rows of 8 columns", "file", "to write", "openpyxl, unformatted", "ratio")
    for designs in (20, 1100):
        result = surface(designs)
        ours, file = best_of(lambda result=result: render_workbook(result), 2, time.process_time)
        sheet = openpyxl.load_workbook(io.BytesIO(file), read_only=True)["Results"]
        agree(sheet.max_row == min(result.beta.size + 1, 2**20), "the number of rows")
        peer = ["", ""]
        if designs < 100:
            rows = list(sheet.values)
            theirs, _ = best_of(lambda rows=rows: by_openpyxl(rows), 2, time.process_time)
            peer = [show_seconds(theirs), show_ratio(theirs / ours)]
        row(f"{sheet.max_row - 1:,}", f"{len(file) / 1e6:.0f} MB", show_seconds(ours), *peer)
